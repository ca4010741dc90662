#include "transform/focuss/pencil_solver.h"

#include <string.h>

#include "base/memory.h"
#include "spectral/lines.h"
#include "uneven/map.h"

enum { MAX_PASSES = 20, MAX_ITERATIONS = 1000 };

/* As shares of the field's scale: how well each line is fitted, and when its passes end. */
#define SOLVE_TOLERANCE fmax(1e-10, 16 * (double)REAL_EPSILON)
#define CHANGE_TOLERANCE sqrt(SOLVE_TOLERANCE)

/* The warm start is a spectrum that falls exponentially, to this share at the last mode.
 * Kulkarni's, the modes of the step before, would have to be kept in memory and in checkpoints. */
#define START_AT_LAST_MODE 1e-4

PencilSolver pencil_solver_create(const Slab *slab, const Slab *carrier_slab) {
    const int64_t points = slab->box.n[Z], modes = box_focuss_modes(&slab->box);
    const int64_t carried = carrier_slab->pencil_length;
    PencilSolver solver = {.slab = slab,
                           .carrier_slab = carrier_slab,
                           .modes = allocate(modes, sizeof *solver.modes),
                           .values = allocate(points, sizeof *solver.values),
                           .carried = allocate(carried, sizeof *solver.carried)};
    double *z = allocate(points, sizeof *z);
    for (int64_t j = 0; j < points; j++)
        z[j] = map_position(slab->box.stretch, (double)j / (double)points);
    solver.normal = normal_create(points, z, modes);
    for (int64_t j = 0; j < points; j++)
        z[j] = (double)j / (double)carried;
    solver.carrier = nfft_create(points, z, carried);
    free(z);
    return solver;
}

void pencil_solver_destroy(PencilSolver *solver) {
    nfft_destroy(&solver->carrier);
    normal_destroy(&solver->normal);
    free(solver->carried);
    free(solver->values);
    free(solver->modes);
}

/* Dealiasing keeps the middle of the modes that FOCUSS fits. */
static double complex *kept_modes(const PencilSolver *solver) {
    return solver->modes - nfft_wavenumber(&solver->normal.nfft, 0) - solver->slab->box.max_mode[Z];
}

static void clear_modes(const PencilSolver *solver) {
    memset(solver->modes, 0, (size_t)solver->normal.nfft.modes * sizeof *solver->modes);
}

void pencil_to_carrier(const PencilSolver *solver, const real *pencil, real *carried) {
    clear_modes(solver);
    for (int64_t lane = 0; lane < solver->slab->lanes; lane++) {
        line_get(solver->slab, pencil, lane, kept_modes(solver));
        nfft_evaluate(&solver->normal.nfft, solver->modes, solver->values);
        for (int64_t j = 0; j < solver->carrier.points; j++)
            solver->values[j] /= (double)solver->carrier.modes;
        nfft_adjoint(&solver->carrier, solver->values, solver->carried);
        line_set(solver->carrier_slab, carried, lane, solver->carried);
    }
}

/* For a line whose size is this share of the field's scale. */
static void fit_line(PencilSolver *solver, double share) {
    const Nfft *nfft = &solver->normal.nfft;
    const FocussOptions options = {.max_passes = MAX_PASSES,
                                   .max_iterations = MAX_ITERATIONS,
                                   .preconditioned_passes = MAX_PASSES,
                                   .change_tolerance = CHANGE_TOLERANCE / share,
                                   .solve_tolerance = fmin(SOLVE_TOLERANCE / share, 1e-3)};
    for (int64_t k = 0; k < nfft->modes; k++)
        solver->modes[k] = pow(START_AT_LAST_MODE,
                               2 * fabs((double)nfft_wavenumber(nfft, k)) / (double)nfft->modes);
    nfft_evaluate(&solver->carrier, solver->carried, solver->values);
    const FocussResult result =
        focuss(&solver->normal, &options, solver->values, solver->modes, solver->modes);
    solver->unconverged |= result.end != FOCUSS_CONVERGED;
}

void pencil_from_carrier(PencilSolver *solver, const real *carried, double scale, real *pencil) {
    for (int64_t lane = 0; lane < solver->slab->lanes; lane++) {
        double size = 0;
        line_get(solver->carrier_slab, carried, lane, solver->carried);
        for (int64_t k = 0; k < solver->carrier.modes; k++)
            size = fmax(size, cabs(solver->carried[k]));
        if (size <= SOLVE_TOLERANCE * scale)
            clear_modes(solver);
        else
            fit_line(solver, size / scale);
        line_set(solver->slab, pencil, lane, kept_modes(solver));
    }
}
