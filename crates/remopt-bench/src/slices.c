// libdivide over arrays, with vectors of BITS bits, or with single values if BITS is 0.
#if BITS == 512
#define LIBDIVIDE_AVX512
#define Register __m512i
#elif BITS == 256
#define LIBDIVIDE_AVX2
#define Register __m256i
#elif BITS == 128 && defined(__aarch64__)
#define LIBDIVIDE_NEON
#elif BITS == 128
#define LIBDIVIDE_SSE2
#define Register __m128i
#endif

#include <libdivide.h>
#include <stdint.h>
#include <string.h>

#define PASTE(a, b) a##b
#define JOIN(a, b) PASTE(a, b)

#if BITS == 0
#define DIVIDE(kind) libdivide_##kind##_do
#define LANES(T) 1
#define VECTOR(T, lanes) T
#define FLAGS(mask) (mask)
#else
#if LIBDIVIDE_VERSION_MAJOR < 4
#define DIVIDE(kind) libdivide_##kind##_do_vector
#else
#define DIVIDE(kind) JOIN(libdivide_##kind##_do_vec, BITS)
#endif
#define LANES(T) (BITS / 8 / sizeof(T))
#define VECTOR(T, lanes) T __attribute__((vector_size(sizeof(T) * (lanes))))
#define FLAGS(mask) (__builtin_convertvector(mask, Flags) & 1)
#endif

#ifndef Register
#define Register Values
#endif

// `count` is a whole number of vectors. The divisor is prepared once for all the passes.
#define KERNEL(name, T, kind, Item, Result, result)                                     \
    uint64_t name(const T *input, uint64_t count, uint64_t divisor, uint64_t address) { \
        typedef VECTOR(T, LANES(T)) Values;                                             \
        typedef VECTOR(int8_t, LANES(T)) Flags;                                         \
        const T d = (T)divisor;                                                         \
        const struct libdivide_##kind##_t fast = libdivide_##kind##_gen(d);             \
        for (int pass = 0; pass < PASSES; pass++) {                                     \
            for (uint64_t i = 0; i < count; i += LANES(T)) {                            \
                Values n;                                                               \
                memcpy(&n, input + i, sizeof n);                                        \
                Values q = (Values)DIVIDE(kind)((Register)n, &fast);                    \
                Result out = result;                                                    \
                memcpy((Item *)address + i, &out, sizeof out);                          \
            }                                                                           \
            __asm__ volatile("" ::: "memory");                                          \
        }                                                                               \
        return 0;                                                                       \
    }

#define WORKS(name, T, kind)                              \
    KERNEL(name##_quotients, T, kind, T, Values, q)       \
    KERNEL(name##_remainders, T, kind, T, Values, n - q * d) \
    KERNEL(name##_multiples, T, kind, int8_t, Flags, FLAGS(q * d == n))

#define TYPE(name, T, kind) \
    WORKS(branchful_##name, T, kind) WORKS(branchfree_##name, T, kind##_branchfree)

#if LIBDIVIDE_VERSION_MAJOR >= 5
TYPE(u16, uint16_t, u16)
TYPE(i16, int16_t, s16)
#endif
TYPE(u32, uint32_t, u32)
TYPE(i32, int32_t, s32)
TYPE(u64, uint64_t, u64)
TYPE(i64, int64_t, s64)

uint64_t version(const void *input, uint64_t count, uint64_t divisor, uint64_t address) {
    return 100 * LIBDIVIDE_VERSION_MAJOR + LIBDIVIDE_VERSION_MINOR;
}
