#include "base/random.h"

#include <complex.h>

#include "base/numbers.h"

enum { PHILOX_ROUNDS = 10, BITS_PER_AXIS = 20 };

void philox(const uint32_t key[2], const uint32_t counter[4], uint32_t bits[4]) {
    uint32_t key0 = key[0], key1 = key[1];
    uint32_t a = counter[0], b = counter[1], c = counter[2], d = counter[3];
    for (int round = 0; round < PHILOX_ROUNDS; round++) {
        const uint64_t first = UINT64_C(0xD2511F53) * a, second = UINT64_C(0xCD9E8D57) * c;
        a = (uint32_t)(second >> 32) ^ b ^ key0;
        b = (uint32_t)second;
        c = (uint32_t)(first >> 32) ^ d ^ key1;
        d = (uint32_t)first;
        key0 += 0x9E3779B9;
        key1 += 0xBB67AE85;
    }
    bits[0] = a;
    bits[1] = b;
    bits[2] = c;
    bits[3] = d;
}

/* 52 bits, at the middle of their interval: never 0 or 1. */
static double unit_interval(uint32_t high, uint32_t low) {
    return ((double)(((uint64_t)high << 32 | low) >> 12) + 0.5) * 0x1p-52;
}

void random_uniform_pair(int64_t seed, RandomStream stream, const int64_t mode[3], uint64_t draw,
                         double pair[2]) {
    uint64_t place = stream;
    for (int axis = 0; axis < AXES; axis++)
        place = place << BITS_PER_AXIS | ((uint64_t)mode[axis] & ((1U << BITS_PER_AXIS) - 1));
    const uint32_t key[2] = {(uint32_t)seed, (uint32_t)((uint64_t)seed >> 32)};
    const uint32_t counter[4] = {(uint32_t)place, (uint32_t)(place >> 32), (uint32_t)draw,
                                 (uint32_t)(draw >> 32)};
    uint32_t bits[4];
    philox(key, counter, bits);
    pair[0] = unit_interval(bits[0], bits[1]);
    pair[1] = unit_interval(bits[2], bits[3]);
}

double complex random_gaussian(int64_t seed, RandomStream stream, const int64_t mode[3],
                               uint64_t draw) {
    double pair[2];
    random_uniform_pair(seed, stream, mode, draw, pair);
    return sqrt(-log(pair[0])) * cexp(I * TWO_PI * pair[1]); /* Box and Muller */
}
