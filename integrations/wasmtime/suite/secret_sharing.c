// Deals Shamir shares: evaluates one polynomial at many points of a prime field.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define PRIME 2013265921u

static uint32_t evaluate(const uint32_t *coefficients, int count, uint32_t x) {
    uint64_t value = 0;
    for (int i = count - 1; i >= 0; i--) value = (value * x + coefficients[i]) % PRIME;
    return (uint32_t)value;
}

int main(int argc, char **argv) {
    int threshold = argc > 1 ? atoi(argv[1]) : 3000;
    uint32_t *coefficients = malloc(threshold * sizeof *coefficients), state = 42, digest = 0;
    for (int i = 0; i < threshold; i++) coefficients[i] = (state = state * 69069 + 1) % PRIME;
    for (int share = 0; share < 8000; share++) {
        state = state * 69069 + 1;
        digest ^= evaluate(coefficients, threshold, state % PRIME);
    }
    printf("%u\n", digest);
}
