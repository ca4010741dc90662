/* Real functions g of |k| alone, applied to a pencil of an even grid. They are evaluated mode by
 * mode, so none needs a table. */
#pragma once

#include "spectral/pencil.h"

typedef struct {
    enum {
        RADIAL_POWER, /* (|k| / k_high)^(2 order) */
        RADIAL_BAND,  /* 1 where k_low <= |k| <= k_high and k is not 0, and 0 elsewhere */
        RADIAL_CUSP   /* k^2 (plateau + cusp exp(-k_high / |k|)) */
    } shape;
    double k_low, k_high, plateau, cusp;
    int order;
} Radial;

/* The rate at which a mode decays: uniform + diffusivity k^2 + hyper(k). That is a RADIAL_POWER, or
 * all zeros for none. */
typedef struct {
    double uniform, diffusivity;
    Radial hyper;
    double shear; /* S, by which kz has fallen at the rate S kx over the times of a decay */
} DecayRate;

static inline double decay_rate_at(const DecayRate *rate, double k_squared) {
    const Radial *hyper = &rate->hyper;
    return rate->uniform + rate->diffusivity * k_squared +
           (hyper->order > 0 ? pow(k_squared / square(hyper->k_high), hyper->order) : 0);
}

typedef struct {
    /* sum += factor g f, for `count` components */
    void (*add)(const Radial *g, const PencilPlace *, int count, real *const sum[], double factor,
                real *const f[]);
    /* The pencil's share of the sum of g |f|^2 over all k. */
    double (*weigh)(const Radial *g, const PencilPlace *, int count, real *const f[]);
    /* less_one[j] = exp(-rate time[j]) - 1, as one vector for each mz of the pencil. */
    void (*decay)(const DecayRate *, const PencilPlace *, int times, const double time[],
                  real *const less_one[]);
} RadialKernels;

DECLARE_KERNEL(const RadialKernels, radial_kernels);

static inline const RadialKernels *radial_kernels_for(const PencilPlace *place) {
    return KERNEL_FOR(place->slab->isa, radial_kernels);
}
