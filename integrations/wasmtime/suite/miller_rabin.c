// Counts the primes in a range of 32-bit numbers: modular powers with a run-time modulus.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint32_t power_mod(uint32_t base, uint32_t exponent, uint32_t modulus) {
    uint64_t result = 1, square = base % modulus;
    for (; exponent != 0; exponent >>= 1) {
        if (exponent & 1) result = result * square % modulus;
        square = square * square % modulus;
    }
    return (uint32_t)result;
}

static bool is_witness(uint32_t base, uint32_t n) {
    int twos = __builtin_ctz(n - 1);
    uint64_t x = power_mod(base, (n - 1) >> twos, n);
    if (x == 1) return false;
    for (int i = 0; i < twos; i++, x = x * x % n)
        if (x == n - 1) return false;
    return true;
}

int main(int argc, char **argv) {
    uint32_t start = argc > 1 ? (uint32_t)strtoul(argv[1], NULL, 10) : 3000000000u;
    int primes = 0;
    for (uint32_t n = start | 1; n < start + 800000; n += 2)
        primes += !is_witness(2, n) && !is_witness(7, n) && !is_witness(61, n);
    printf("%d\n", primes);
}
