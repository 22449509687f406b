// Primes by trial division, and coprime pairs by Euclid: the divisor changes at every step.
#include <stdio.h>
#include <stdlib.h>

static int is_prime(int n) {
    for (int d = 2; d * d <= n; d++)
        if (n % d == 0) return 0;
    return 1;
}

static unsigned gcd(unsigned a, unsigned b) { return b == 0 ? a : gcd(b, a % b); }

int main(int argc, char **argv) {
    int limit = argc > 1 ? atoi(argv[1]) : 700000, primes = 0, coprime = 0;
    for (int n = 2; n <= limit; n++) {
        primes += is_prime(n);
        coprime += gcd(n, limit + 1) == 1;
    }
    printf("%d %d\n", primes, coprime);
}
