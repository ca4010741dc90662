/* For kernels: a Complex as a rounded record, and back.
 *
 * A record has a word for each lane, and then one byte. A word is a complex number in floating
 * point, whose two parts share their exponent:
 *
 *     word = imaginary part | real part | exponent, of EXPONENT_BITS
 *
 * So each line keeps its own relative accuracy, however strong its neighbours are. The exponent
 * counts down from a scale, which the byte holds, and which is that of the largest number in the
 * line of the last transform. That gives the whole range of a `real`, and below each scale more
 * than the transforms' own round-off leaves of it.
 *
 * No number is converted. If `base` is a power of two, the reals just above it are evenly spaced.
 * Adding x to the middle one of them rounds x, and leaves its code in the lowest bits of the sum.
 */
#pragma once

#include "transform/simd/low_bytes.h"
#include "transform/simd/strip_layout.h"

enum {
    FRACTION_BITS = (sizeof(real) == sizeof(float) ? FLT_MANT_DIG : DBL_MANT_DIG) - 1,
    SCALE_SHIFT = 8 * sizeof(real) - 9 /* the byte is the upper 8 bits of a real's exponent */
};

#define LOWEST_BITS(count) (((RealBits)1 << (count)) - 1)
#define EXPONENT_OF_REAL (LOWEST_BITS(8 * sizeof(real) - 1) - LOWEST_BITS(FRACTION_BITS))
#define EXPONENT_BELOW_SCALE (EXPONENT_OF_REAL & LOWEST_BITS(SCALE_SHIFT))
#define EXPONENT_SPAN (LOWEST_BITS(EXPONENT_BITS) << FRACTION_BITS)

/* Calls work(width, ...) with a constant width, so that each gets code of its own. */
#define WITH_WIDTH(width, work, ...)                                                               \
    switch (width) {                                                                               \
    case WORD_24:                                                                                  \
        work(WORD_24, __VA_ARGS__);                                                                \
        break;                                                                                     \
    case WORD_32:                                                                                  \
        work(WORD_32, __VA_ARGS__);                                                                \
        break;                                                                                     \
    case WORD_64:                                                                                  \
        work(WORD_64, __VA_ARGS__);                                                                \
        break;                                                                                     \
    default:                                                                                       \
        work(UNROUNDED, __VA_ARGS__);                                                              \
    }

/* Words of 24 bits lie in two rows, of their lower 16 bits and of their upper 8. */
INLINE void store_words(Width width, Words words, unsigned char *record) {
    if (width == WORD_24) {
        store_low_bytes(2, words, record);
        store_low_bytes(1, words >> 16, record + sizeof(Lanes16));
    } else if (width == WORD_32) {
        store_low_bytes(4, words, record);
    } else {
        memcpy(record, &words, sizeof words);
    }
}

INLINE Words load_words(Width width, const unsigned char *record) {
    if (width == WORD_24)
        return load_low_bytes(2, record) | load_low_bytes(1, record + sizeof(Lanes16)) << 16;
    if (width == WORD_32)
        return load_low_bytes(4, record);
    Words words;
    memcpy(&words, record, sizeof words);
    return words;
}

/* The least base whose codes reach `largest`, or twice that. */
INLINE Vector base_for(Width width, Vector largest) {
    const int bits = part_bits(width);
    const real margin = 1 + (real)2 / (real)((RealBits)1 << bits); /* for rounding up */
    return (Vector)((Words)(largest * (margin * (real)((RealBits)4 << (FRACTION_BITS - bits)))) &
                    EXPONENT_OF_REAL);
}

INLINE Vector larger_part(Complex value) {
#if VECTOR_BYTES == 64
    enum { LARGER_MAGNITUDE_WITHOUT_SIGN = 0xb };
    return INTRINSIC(range)(value.re, value.im, LARGER_MAGNITUDE_WITHOUT_SIGN);
#else
    return vector_max(vector_abs(value.re), vector_abs(value.im));
#endif
}

/* The scale for records with no part above any lane of `largest`. */
INLINE unsigned char scale_for(Width width, Vector largest) {
    const Words bases = (Words)base_for(width, largest);
    RealBits top =
        EXPONENT_SPAN + ((RealBits)1 << FRACTION_BITS); /* so that no base is subnormal */
    for (int lane = 0; lane < LANES; lane++)
        top = bases[lane] > top ? bases[lane] : top;
    return (unsigned char)(top >> SCALE_SHIFT);
}

INLINE Words top_base(unsigned char scale) {
    return (Words){0} + ((RealBits)scale << SCALE_SHIFT | EXPONENT_BELOW_SCALE);
}

INLINE void store_record(Width width, Complex value, unsigned char scale, unsigned char *record) {
    if (width == UNROUNDED) {
        memcpy(record, &value.re, sizeof(Vector));
        memcpy(record + sizeof(Vector), &value.im, sizeof(Vector));
        return;
    }
    const int bits = part_bits(width);
    const Words top = top_base(scale);
    const Words base =
        (Words)vector_max(base_for(width, larger_part(value)), (Vector)(top - EXPONENT_SPAN));
    const Vector zero = (Vector)(base | (RealBits)1 << (bits - 1));
    const Words re = (Words)(value.re + zero) & LOWEST_BITS(bits), im = (Words)(value.im + zero);
    store_words(width,
                im << (EXPONENT_BITS + bits) | re << EXPONENT_BITS | (top - base) >> FRACTION_BITS,
                record);
    record[LANES * word_bits(width) / 8] = scale;
}

INLINE Complex load_record(Width width, const unsigned char *record) {
    Complex value;
    if (width == UNROUNDED) {
        memcpy(&value.re, record, sizeof(Vector));
        memcpy(&value.im, record + sizeof(Vector), sizeof(Vector));
        return value;
    }
    const int bits = part_bits(width);
    const Words words = load_words(width, record);
    const Words base =
        top_base(record[LANES * word_bits(width) / 8]) - ((words << FRACTION_BITS) & EXPONENT_SPAN);
    const Vector zero = (Vector)(base | (RealBits)1 << (bits - 1));
    value.re = (Vector)(base | (words >> EXPONENT_BITS & LOWEST_BITS(bits))) - zero;
    value.im = (Vector)(base | words >> (EXPONENT_BITS + bits)) - zero;
    return value;
}
