// The paper's two experiments with libdivide and the Granlund-Montgomery test.
#include <libdivide.h>
#include <stdint.h>

#define KERNEL(name) uint64_t name(const void *data, uint64_t count, uint64_t divisor, uint64_t trips)

#define LCG(name, T, multiplier, kind)                                        \
    KERNEL(name) {                                                            \
        T d = (T)divisor, x = LCG_SEED;                                       \
        struct libdivide_##kind##_t fast = libdivide_##kind##_gen(d);         \
        for (uint64_t i = 0; i < count; i++) {                                \
            T n = (T)(multiplier * (uint32_t)x + LCG_INCREMENT);              \
            x = n - libdivide_##kind##_do(n, &fast) * d;                      \
        }                                                                     \
        return (uint32_t)x;                                                   \
    }

LCG(lcg_u32_branchful, uint32_t, LCG_MULTIPLIER, u32)
LCG(lcg_u32_branchfree, uint32_t, LCG_MULTIPLIER, u32_branchfree)
LCG(lcg_i32_branchful, int32_t, -LCG_MULTIPLIER, s32)
LCG(lcg_i32_branchfree, int32_t, -LCG_MULTIPLIER, s32_branchfree)

// Counts the odd primes below `count`, by trying each odd number against the primes before it.
#define PRIMES(name, Prime, prepare, divides)                                 \
    KERNEL(name) {                                                            \
        static Prime primes[MOST_PRIMES];                                     \
        uint64_t found = 0;                                                   \
        for (uint32_t n = 3; n < count; n += 2) {                             \
            const Prime *p = primes;                                          \
            while (p < primes + found && !(divides)) p++;                     \
            if (p == primes + found) primes[found++] = prepare;               \
        }                                                                     \
        return found;                                                         \
    }

typedef struct { struct libdivide_u32_t fast; uint32_t d; } Branchful;
typedef struct { struct libdivide_u32_branchfree_t fast; uint32_t d; } Branchfree;
typedef struct { uint32_t inverse, limit, twos; } Inverse;

static Inverse invert(uint32_t d) {
    uint32_t twos = __builtin_ctz(d), odd = d >> twos, inverse = odd;
    for (int step = 0; step < 4; step++) inverse *= 2 - odd * inverse;
    return (Inverse){inverse, UINT32_MAX / d, twos};
}

static uint32_t rotate_right(uint32_t x, uint32_t k) { return x >> (k & 31) | x << (-k & 31); }

PRIMES(primes_branchful, Branchful, ((Branchful){libdivide_u32_gen(n), n}),
       libdivide_u32_do(n, &p->fast) * p->d == n)
PRIMES(primes_branchfree, Branchfree, ((Branchfree){libdivide_u32_branchfree_gen(n), n}),
       libdivide_u32_branchfree_do(n, &p->fast) * p->d == n)
PRIMES(primes_inverse, Inverse, invert(n), rotate_right(n * p->inverse, p->twos) <= p->limit)
