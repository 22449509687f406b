// An open-addressing table whose prime size is chosen at run time.
#include <stdint.h>

static uint32_t slots[32768];

static uint32_t *find(uint32_t size, uint32_t key) {
    uint32_t index = key % size;
    while (slots[index] != 0 && slots[index] != key) index = (index + 1) % size;
    return &slots[index];
}

uint32_t run(uint32_t seed) {
    static const uint32_t primes[] = {16381, 24571, 32749};
    uint32_t size = primes[seed % 3], found = 0;
    for (uint32_t i = 0; i < size; i++) slots[i] = 0;
    for (uint32_t i = 1; i <= 4000; i++) *find(size, i * 2654435761u) = i * 2654435761u;
    for (uint32_t i = 0; i < 400000; i++) found += *find(size, ((seed + i) & 4095) * 2654435761u) != 0;
    return found;
}
