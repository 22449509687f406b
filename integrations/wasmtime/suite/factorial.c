// A large factorial and a count of derangements, modulo a prime.
#include <stdio.h>
#include <stdlib.h>

static const long long P = 1000000007;

static long long factorial(int n) {
    long long f = 1;
    for (int i = 2; i <= n; i++) f = f * i % P;
    return f;
}

static long long derangements(int n) {
    long long before = 1, current = 0;
    for (int i = 2; i <= n; i++) {
        long long next = (i - 1) * ((before + current) % P) % P;
        before = current;
        current = next;
    }
    return current;
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 20000000;
    printf("%lld %lld\n", factorial(n), derangements(n / 4));
}
