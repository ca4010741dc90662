/* One thread's way between the true Fourier modes of a pencil and its values at the points of
 * Kulkarni's grid. The values travel as the modes of a carrier, an even grid with an odd number of
 * points, which has no Nyquist mode to lose: its first points hold them, and the rest hold zero. */
#pragma once

#include "spectral/slab.h"
#include "uneven/focuss.h"

typedef struct {
    const Slab *slab, *carrier_slab;
    Normal normal; /* between the modes and the values */
    Nfft carrier;  /* between the carrier's modes and the values */
    double complex *modes, *values, *carried;
    bool unconverged; /* whether any fit so far has been */
} PencilSolver;

PencilSolver pencil_solver_create(const Slab *slab, const Slab *carrier_slab);
void pencil_solver_destroy(PencilSolver *solver);

/* By the NFFT. */
void pencil_to_carrier(const PencilSolver *solver, const real *pencil, real *carried);

/* By FOCUSS. `scale` is the largest carried coefficient of the whole field. */
void pencil_from_carrier(PencilSolver *solver, const real *carried, double scale, real *pencil);
