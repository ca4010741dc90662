/* The products of magnetohydrodynamics, where the whole field B is b and a uniform mean field:
 *
 *     du/dt += j x B,    db/dt += curl(u x B),    j = curl b
 *
 * The mean field is the part's `constant`, and its form is that of the advection of momentum. */
#pragma once

#include "physics/model.h"
#include "physics/navier_stokes.h"

/* The divergence form takes j x B as the divergence of Maxwell's stress, which joins the momentum
 * flux and needs no transform of its own. The others send j after b. With j x B itself, those that
 * conserve energy despite aliasing still do. */
static inline bool magnetic_sends_current(int form) {
    return form != FORM_DIVERGENCE && form != FORM_TRACE;
}

/* The means that the magnetic field has besides those of every vector. With b = curl a: */
enum {
    MEAN_CROSS_HELICITY,   /* <u . b> */
    MEAN_MAGNETIC_HELICITY /* <a . b> */
};

typedef void HelicityMeasurer(const PencilPlace *, real *const u[AXES], real *const b[AXES],
                              double sums[]);

extern const Seed magnetic_seed;

DECLARE_KERNEL(const ProductKernels, magnetic_kernels);
DECLARE_KERNEL(HelicityMeasurer, measure_helicities);
