/* For kernels: the lowest 1, 2 or 4 bytes of each lane, side by side in memory and not aligned.
 * Compilers would move many of these a lane at a time, so x86 has its instructions named. */
#pragma once

#include <string.h>

#include "base/vector.h"

#ifdef WHORL_SINGLE
typedef uint32_t RealBits;
#else
typedef uint64_t RealBits;
#endif

/* The bits of a Vector. */
typedef RealBits Words __attribute__((vector_size(VECTOR_BYTES)));

typedef uint8_t Lanes8 __attribute__((vector_size(LANES)));
typedef uint16_t Lanes16 __attribute__((vector_size(2 * LANES)));
typedef uint32_t Lanes32 __attribute__((vector_size(4 * LANES)));

#if VECTOR_BYTES == 64 && defined(WHORL_SINGLE)
#define WIDENED_8(lanes) _mm512_cvtepu8_epi32((__m128i)(lanes))
#define WIDENED_16(lanes) _mm512_cvtepu16_epi32((__m256i)(lanes))
#define WIDENED_32(lanes) (lanes)
#elif VECTOR_BYTES == 64
#define WIDENED_8(lanes) _mm512_cvtepu8_epi64(_mm_loadu_si64(&(lanes)))
#define WIDENED_16(lanes) _mm512_cvtepu16_epi64((__m128i)(lanes))
#define WIDENED_32(lanes) _mm512_cvtepu32_epi64((__m256i)(lanes))
#elif VECTOR_BYTES == 32 && defined(WHORL_SINGLE)
#define WIDENED_8(lanes) _mm256_cvtepu8_epi32(_mm_loadu_si64(&(lanes)))
#define WIDENED_16(lanes) _mm256_cvtepu16_epi32((__m128i)(lanes))
#define WIDENED_32(lanes) (lanes)
#elif VECTOR_BYTES == 32
#define WIDENED_8(lanes) _mm256_cvtepu8_epi64(_mm_cvtsi32_si128((int)(lanes)))
#define WIDENED_16(lanes) _mm256_cvtepu16_epi64(_mm_loadu_si64(&(lanes)))
#define WIDENED_32(lanes) _mm256_cvtepu32_epi64((__m128i)(lanes))
#else
#define WIDENED_8(lanes) __builtin_convertvector(__builtin_convertvector(lanes, Lanes16), Words)
#define WIDENED_16(lanes) __builtin_convertvector(lanes, Words)
#define WIDENED_32(lanes) __builtin_convertvector(lanes, Words)
#endif

/* The other bytes of each lane are zero. */
INLINE Words load_low_bytes(size_t bytes, const void *from) {
    union {
        Lanes8 of_8;
        Lanes16 of_16;
        Lanes32 of_32;
    } lanes;
    memcpy(&lanes, from, bytes * LANES);
    if (bytes == 1)
        return (Words)WIDENED_8(lanes.of_8);
    if (bytes == 2)
        return (Words)WIDENED_16(lanes.of_16);
    return (Words)WIDENED_32(lanes.of_32);
}

#if VECTOR_BYTES == 32

/* AVX2 shuffles bytes only within each half of a vector, so each half fills its own places in the
 * result, and zeros the other's. */
#define PLACE_IN_HALF(bytes, half, i) ((i) / (bytes) - (half) * (LANES / 2))
#define LOW_BYTE(bytes, half, i)                                                                   \
    (char)((unsigned)PLACE_IN_HALF(bytes, half, i) < LANES / 2                                     \
               ? PLACE_IN_HALF(bytes, half, i) * (int)sizeof(real) + (i) % (bytes)                 \
               : -1)
#define LOW_BYTES_4(bytes, half, i)                                                                \
    LOW_BYTE(bytes, half, i), LOW_BYTE(bytes, half, (i) + 1), LOW_BYTE(bytes, half, (i) + 2),      \
        LOW_BYTE(bytes, half, (i) + 3)
#define LOW_BYTES_16(bytes, half)                                                                  \
    LOW_BYTES_4(bytes, half, 0), LOW_BYTES_4(bytes, half, 4), LOW_BYTES_4(bytes, half, 8),         \
        LOW_BYTES_4(bytes, half, 12)

INLINE void store_low_bytes(size_t bytes, Words words, void *to) {
    if (bytes == sizeof(real)) {
        memcpy(to, &words, sizeof words);
        return;
    }
    const __m256i halves = _mm256_shuffle_epi8(
        (__m256i)words, _mm256_setr_epi8(LOW_BYTES_16((int)bytes, 0), LOW_BYTES_16((int)bytes, 1)));
    const __m128i both = _mm256_castsi256_si128(halves) | _mm256_extracti128_si256(halves, 1);
    memcpy(to, &both, bytes * LANES);
}

#else

INLINE void store_low_bytes(size_t bytes, Words words, void *to) {
    const Lanes8 of_8 = __builtin_convertvector(words, Lanes8);
    const Lanes16 of_16 = __builtin_convertvector(words, Lanes16);
    const Lanes32 of_32 = __builtin_convertvector(words, Lanes32);
    if (bytes == 1)
        memcpy(to, &of_8, sizeof of_8);
    else if (bytes == 2)
        memcpy(to, &of_16, sizeof of_16);
    else
        memcpy(to, &of_32, sizeof of_32);
}

#endif
