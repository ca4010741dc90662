/* The parts of a case that choose the numerical method. The vector kernels, which are slow to
 * compile, need no others, so a new key does not rebuild them. */
#pragma once

#include "base/numbers.h"

typedef enum {
    DEALIAS_TWO_THIRDS,
    DEALIAS_THREE_HALVES,
    DEALIAS_PHASE_SHIFT,
    DEALIAS_NONE,
    DEALIAS_CYCLED_SHIFT
} Dealias;
typedef enum { STRETCH_MAPPED, STRETCH_FOCUSS } StretchMethod;
typedef enum {
    FORM_DIVERGENCE,
    FORM_ROTATIONAL,
    FORM_CONVECTIVE,
    FORM_SKEW_SYMMETRIC
} NonlinearForm;
typedef enum { SCHEME_AB3, SCHEME_RK4 } Scheme;
typedef enum { ENGINE_AUTO, ENGINE_SIMD, ENGINE_FFTW } EngineKind;

typedef struct {
    int64_t n[AXES];
    double length[AXES];
    Dealias dealias;
    double stretch;
    StretchMethod stretch_method;
    bool is_sheared; /* follows from fluid.shear */
} GridCase;

/* Whether n is 2^a 3^b 5^c. */
static inline bool size_is_smooth(int64_t n) {
    for (int64_t factor = 2; factor <= 5; factor++)
        while (n > 1 && n % factor == 0)
            n /= factor;
    return n == 1;
}
