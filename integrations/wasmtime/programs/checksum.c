// Adler-32 and Fletcher-16 as their definitions give them, reducing after every byte.
#include <stdint.h>

static uint8_t data[1 << 18];

uint32_t run(uint32_t seed) {
    for (uint32_t i = 0; i < sizeof data; i++) data[i] = (uint8_t)((seed + i) * 2654435761u >> 24);
    uint32_t a = 1, b = 0, low = 0, high = 0;
    for (uint32_t i = 0; i < sizeof data; i++) {
        a = (a + data[i]) % 65521;
        b = (b + a) % 65521;
    }
    for (uint32_t i = 0; i < sizeof data; i++) {
        low = (low + data[i]) % 255;
        high = (high + low) % 255;
    }
    return (b << 16 | a) ^ (high << 8 | low);
}
