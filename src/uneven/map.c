#include "uneven/map.h"

#include <fftw3.h>
#include <string.h>

#include "base/memory.h"

/* The same as the formula in the header, but with no pole at e = 0. */
double map_position(double stretch, double even) {
    return atan2(stretch * sin(M_PI * even), cos(M_PI * even)) / M_PI;
}

Metric map_metric(double stretch) {
    return (Metric){.centre = (stretch + 1 / stretch) / 2,
                    .side = (1 / stretch - stretch) / 4,
                    .ratio = (stretch - 1) / (stretch + 1)};
}

/* Least squares on sin(pi z) cos(pi e) = s cos(pi z) sin(pi e). */
double map_fit(int64_t count, const double *positions) {
    double mixed = 0, squared = 0;
    for (int64_t j = 0; j < count; j++) {
        const double z = M_PI * positions[j], e = M_PI * (double)j / (double)count;
        mixed += sin(z) * cos(e) * cos(z) * sin(e);
        squared += square(cos(z) * sin(e));
    }
    return mixed / squared;
}

void map_derive(double stretch, int64_t count, const double *values, double *derivative) {
    double complex *modes = allocate(count / 2 + 1, sizeof *modes);
    fftw_plan forward = fftw_plan_dft_r2c_1d((int)count, derivative, modes, FFTW_ESTIMATE);
    fftw_plan inverse = fftw_plan_dft_c2r_1d((int)count, modes, derivative, FFTW_ESTIMATE);
    memcpy(derivative, values, (size_t)count * sizeof *values);
    fftw_execute(forward);
    for (int64_t m = 0; 2 * m <= count; m++)
        modes[m] *= 2 * m == count ? 0 : I * TWO_PI * (double)m / (double)count;
    fftw_execute(inverse);
    const Metric metric = map_metric(stretch);
    for (int64_t j = 0; j < count; j++)
        derivative[j] *= metric_at(metric, (double)j / (double)count);
    fftw_destroy_plan(inverse);
    fftw_destroy_plan(forward);
    free(modes);
}
