// Prints numbers in decimal with thousands separators, and hashes the text.
#include <stdint.h>

static char *format(char *end, uint32_t number) {
    int digits = 0;
    do {
        if (digits > 0 && digits % 3 == 0) *--end = ',';
        *--end = (char)('0' + number % 10);
        digits++;
    } while (number /= 10);
    return end;
}

uint32_t run(uint32_t seed) {
    uint32_t hash = 0;
    for (int i = 0; i < 50000; i++) {
        char text[16], *end = text + sizeof text;
        seed = seed * 1664525 + 1013904223;
        for (char *next = format(end, seed); next < end; next++) hash = hash * 33 ^ (uint8_t)*next;
    }
    return hash;
}
