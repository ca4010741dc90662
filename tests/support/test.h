/* Check tests that register themselves. Each file is a suite: CK_RUN_SUITE=name runs it alone. */
#pragma once

#include <check.h>
#include <math.h>
#include <stdlib.h>

#include "base/numbers.h"
#include "base/status.h"
#include "base/team.h"

void test_register(const char *file, const TTest *test);

/* All the ranks that run the tests, with one thread each. */
Team test_team(void);

/* How many blocks of memory Whorl has asked the system for on this rank. */
long test_allocations(void);

#define TEST(name)                                                                                 \
    static void name##_body(void);                                                                 \
    START_TEST(name) {                                                                             \
        name##_body();                                                                             \
    }                                                                                              \
    END_TEST                                                                                       \
    __attribute__((constructor)) static void name##_register(void) {                               \
        test_register(__FILE__, name);                                                             \
    }                                                                                              \
    static void name##_body(void)

/* Every test also runs in single precision. This turns a bound on the round-off of doubles into as
 * many roundings of a `real`. */
#define ROUNDING(in_double) ((in_double) * (REAL_EPSILON / DBL_EPSILON))

/* The most that round-off adds up to, as a share of an energy: each step rounds the state once. */
#define DRIFT(steps) (2 * (double)(steps)*REAL_EPSILON)

/* For a test of something smaller than the round-off of single precision. */
#ifdef WHORL_SINGLE
#define TEST_IN_DOUBLE(name) __attribute__((unused)) static void name(void)
#else
#define TEST_IN_DOUBLE(name) TEST(name)
#endif

/* Among several ranks a failure aborts them all: the others would wait for this one for ever. So
 * tests/parallel uses these assertions and not Check's own. */
__attribute__((noreturn, format(printf, 3, 4))) void test_fail(const char *file, int line,
                                                               const char *format, ...);

#define ASSERT(condition)                                                                          \
    do {                                                                                           \
        if (!(condition))                                                                          \
            test_fail(__FILE__, __LINE__, "%s is false", #condition);                              \
    } while (0)

#define ASSERT_OK(call)                                                                            \
    do {                                                                                           \
        const Status outcome_ = (call);                                                            \
        if (failed(outcome_))                                                                      \
            test_fail(__FILE__, __LINE__, "%s", outcome_.message);                                 \
    } while (0)

/* Fails on NaN too. */
#define ASSERT_NEAR(value, expected, tolerance)                                                    \
    do {                                                                                           \
        const double value_ = (value), expected_ = (expected), tolerance_ = (tolerance);           \
        if (!(fabs(value_ - expected_) <= tolerance_))                                             \
            test_fail(__FILE__, __LINE__, "%s is %.17g, not %.17g within %g", #value, value_,      \
                      expected_, tolerance_);                                                      \
    } while (0)
