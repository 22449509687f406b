// A moving average over a queue whose capacity is chosen at run time.
#include <stdio.h>
#include <stdlib.h>

struct queue {
    int *items;
    unsigned capacity, head, tail, count;
};

static void push(struct queue *q, int item) {
    q->items[q->tail] = item;
    q->tail = (q->tail + 1) % q->capacity;
    q->count++;
}

static int pop(struct queue *q) {
    int item = q->items[q->head];
    q->head = (q->head + 1) % q->capacity;
    q->count--;
    return item;
}

int main(int argc, char **argv) {
    unsigned window = argc > 1 ? atoi(argv[1]) : 1000, state = 1;
    struct queue q = {malloc(window * sizeof(int)), window, 0, 0, 0};
    long long sum = 0, peak = 0;
    for (int i = 0; i < 30000000; i++) {
        int sample = (int)((state = state * 1103515245 + 12345) >> 20);
        if (q.count == q.capacity) sum -= pop(&q);
        push(&q, sample);
        sum += sample;
        if (sum > peak) peak = sum;
    }
    printf("%lld\n", peak / window);
}
