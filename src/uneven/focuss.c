#include "uneven/focuss.h"

#include <string.h>

#include "base/memory.h"

/* A mode of zero weight stays zero for ever, so a warm start gives each this share of the peak. */
#define WARM_FLOOR 1e-6

static void weigh_by_amplitudes(Normal *normal, const double complex *modes, double floor) {
    double peak = 0;
    for (int64_t k = 0; k < normal->weight_count; k++)
        peak = fmax(peak, cabs(modes[k]));
    for (int64_t k = 0; k < normal->weight_count; k++) {
        const double amplitude = peak > 0 ? fmax(cabs(modes[k]) / peak, floor) : 1;
        normal->weights[k] = amplitude > DBL_EPSILON ? square(amplitude) : 0;
    }
}

static double amplitude_change(int64_t count, const double complex *before,
                               const double complex *after) {
    double change = 0, size = 0;
    for (int64_t k = 0; k < count; k++) {
        change += square(cabs(after[k]) - cabs(before[k]));
        size += square(cabs(after[k]));
    }
    return size > 0 ? sqrt(change / size) : 0;
}

/* Every solve starts from zero. The thesis starts it from the last pass's modes, but those fit the
 * values already, so conjugate gradients would stop at once and leave them as they are. */
FocussResult focuss(Normal *normal, const FocussOptions *options, const double complex *values,
                    const double complex *start, double complex *modes) {
    const int64_t count = normal->nfft.modes;
    double complex *trial = allocate(count, sizeof *trial);
    memmove(modes, start ? start : trial, (size_t)count * sizeof *modes);
    FocussResult result = {.end = FOCUSS_OUT_OF_PASSES};
    while (result.end == FOCUSS_OUT_OF_PASSES && result.passes < options->max_passes) {
        Pass pass = {.number = ++result.passes};
        weigh_by_amplitudes(normal, modes, pass.number == 1 ? WARM_FLOOR : 0);
        if (pass.number <= options->preconditioned_passes)
            normal_precondition(normal);
        pass.solve =
            normal_solve(normal, values, options->solve_tolerance, options->max_iterations, trial);
        pass.change = amplitude_change(count, modes, trial);
        result.iterations += pass.solve.iterations;
        if (options->observe)
            options->observe(options->context, normal, &pass);
        if (pass.solve.converged || pass.number == 1)
            memcpy(modes, trial, (size_t)count * sizeof *modes);
        if (!pass.solve.converged)
            result.end = FOCUSS_SOLVE_FAILED;
        else if (pass.change <= options->change_tolerance)
            result.end = FOCUSS_CONVERGED;
    }
    free(trial);
    return result;
}
