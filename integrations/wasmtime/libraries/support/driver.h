// Seeded data and a checksum for the C and C++ drivers. Neither divides.
#pragma once
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t seed = 1, checksum;

static inline uint32_t random_u32(void) {
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(seed >> 32);
}

static inline uint32_t random_below(uint32_t bound) {
    return (uint32_t)((uint64_t)random_u32() * bound >> 32);
}

static inline void record(uint64_t value) { checksum = checksum * 31 + value; }

static inline void record_text(const char *text, size_t length) {
    for (size_t i = 0; i < length; i++) record((unsigned char)text[i]);
}

static inline void print_checksum(void) { printf("%016llx\n", (unsigned long long)checksum); }

static inline void require(int condition) {
    if (!condition) abort();
}
