// Writes a big number in a radix that is chosen at run time.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint32_t divide(uint32_t *limbs, int count, uint32_t divisor) {
    uint64_t remainder = 0;
    for (int i = count - 1; i >= 0; i--) {
        uint64_t current = remainder << 32 | limbs[i];
        limbs[i] = (uint32_t)(current / divisor);
        remainder = current % divisor;
    }
    return (uint32_t)remainder;
}

int main(int argc, char **argv) {
    uint32_t radix = argc > 1 ? atoi(argv[1]) : 58, state = 9, digest = 0;
    int count = 3000, digits = 0;
    uint32_t *limbs = malloc(count * sizeof *limbs);
    for (int i = 0; i < count; i++) limbs[i] = state = state * 747796405 + 2891336453u;
    while (count > 0) {
        digest = digest * 33 + divide(limbs, count, radix);
        digits++;
        while (count > 0 && limbs[count - 1] == 0) count--;
    }
    printf("%d %u\n", digits, digest);
}
