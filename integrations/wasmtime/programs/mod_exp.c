// Modular inverses by Fermat's little theorem.
#include <stdint.h>

#define PRIME 1000000007

static uint32_t power(uint64_t base, uint32_t exponent) {
    uint64_t result = 1;
    for (base %= PRIME; exponent != 0; exponent >>= 1) {
        if (exponent & 1) result = result * base % PRIME;
        base = base * base % PRIME;
    }
    return (uint32_t)result;
}

uint32_t run(uint32_t seed) {
    uint32_t sum = 0;
    for (uint32_t i = 1; i <= 15000; i++) sum = (sum + power(seed + i, PRIME - 2)) % PRIME;
    return sum;
}
