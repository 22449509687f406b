// A harmonic sum modulo a prime, with each inverse a modular power.
#include <stdio.h>
#include <stdlib.h>

#define MOD 1000000007LL

static long long power(long long base, long long exponent) {
    long long result = 1;
    base %= MOD;
    while (exponent > 0) {
        if (exponent & 1) result = result * base % MOD;
        base = base * base % MOD;
        exponent >>= 1;
    }
    return result;
}

int main(int argc, char **argv) {
    int terms = argc > 1 ? atoi(argv[1]) : 800000;
    long long sum = 0;
    for (int i = 1; i <= terms; i++) sum = (sum + power(i, MOD - 2)) % MOD;
    printf("%lld\n", sum);
}
