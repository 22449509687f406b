// The polynomial hash of a text whose characters may be negative.
#include <stdio.h>
#include <stdlib.h>

#define MOD 1000000007

static long long hash(const signed char *text, int length) {
    long long h = 0;
    for (int i = 0; i < length; i++) h = (h * 131 + text[i]) % MOD;
    return h;
}

int main(int argc, char **argv) {
    int length = argc > 1 ? atoi(argv[1]) : 50000;
    signed char *text = malloc(length);
    unsigned state = 1;
    for (int i = 0; i < length; i++) text[i] = (signed char)((state = state * 1664525 + 1013904223) >> 24);
    long long total = 0;
    for (int edit = 0; edit < 500; edit++) {
        text[edit & 63] ^= (signed char)edit;
        total += hash(text, length);
    }
    printf("%lld\n", total);
}
