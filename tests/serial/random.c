#include <complex.h>

#include "base/random.h"
#include "support/test.h"

/* The known answers published with Random123 (Salmon, Moraes, Dror and Shaw, SC'11). */
TEST(philox_gives_the_published_bits) {
    uint32_t bits[4];
    philox((uint32_t[]){0, 0}, (uint32_t[]){0, 0, 0, 0}, bits);
    ASSERT(bits[0] == 0x6627e8d5 && bits[1] == 0xe169c58d);
    ASSERT(bits[2] == 0xbc57ac4c && bits[3] == 0x9b00dbd8);
    philox((uint32_t[]){0xa4093822, 0x299f31d0},
           (uint32_t[]){0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344}, bits);
    ASSERT(bits[0] == 0xd16cfe09 && bits[1] == 0x94fdcceb);
    ASSERT(bits[2] == 0x5001e420 && bits[3] == 0x24126ea1);
}

TEST(gaussian_numbers_have_the_moments_of_a_complex_normal) {
    const int samples = 40000;
    double complex mean = 0;
    double second = 0, fourth = 0;
    for (int i = 0; i < samples; i++) {
        const double complex z =
            random_gaussian(7, RANDOM_TESTS, (int64_t[]){i % 200, -i / 200, 3}, 0);
        mean += z / samples;
        second += pow(cabs(z), 2) / samples;
        fourth += pow(cabs(z), 4) / samples;
    }
    const double four_sigma = 4 / sqrt(samples);
    ASSERT_NEAR(cabs(mean), 0, four_sigma);
    ASSERT_NEAR(second, 1, four_sigma);
    ASSERT_NEAR(fourth, 2, four_sigma * sqrt(20));
}
