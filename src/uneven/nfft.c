/* Divide the modes by the transform of a narrow window, take an FFT to an even grid at least twice
 * as fine, and convolve with the window at each point. The window is Kaiser and Bessel's. */
#include "uneven/nfft.h"

#include <gsl/gsl_sf_bessel.h>
#include <string.h>

#include "base/memory.h"

/* With these, the window's aliases are at round-off. */
enum { OVERSAMPLING = 2, RADIUS = 8, WIDTH = 2 * RADIUS };

/* At `distance` <= RADIUS cells from its centre. */
static double window_at(double shape, double distance) {
    const double root = sqrt((RADIUS - distance) * (RADIUS + distance));
    return (root > 0 ? sinh(shape * root) / root : shape) / M_PI;
}

/* At `frequency` radians a cell. */
static double window_transform(double shape, double frequency) {
    return gsl_sf_bessel_I0(RADIUS * sqrt(square(shape) - square(frequency)));
}

static int64_t wrap(const Nfft *nfft, int64_t cell) {
    return cell & (nfft->cells - 1);
}

static void tabulate_window(Nfft *nfft, const double *x) {
    const double cells = (double)nfft->cells, shape = M_PI * (2 - (double)nfft->modes / cells);
    for (int64_t j = 0; j < nfft->points; j++) {
        const double position = remainder(x[j], 1) * cells;
        nfft->first_cell[j] = (int64_t)floor(position) - RADIUS + 1;
        for (int64_t i = 0; i < WIDTH; i++)
            nfft->window[j * WIDTH + i] =
                window_at(shape, position - (double)(nfft->first_cell[j] + i));
    }
    for (int64_t k = 0; k < nfft->modes; k++)
        nfft->unblur[k] =
            1 / window_transform(shape, TWO_PI * (double)nfft_wavenumber(nfft, k) / cells);
}

Nfft nfft_create(int64_t points, const double *x, int64_t modes) {
    Nfft nfft = {.points = points, .modes = modes, .cells = WIDTH};
    while (nfft.cells < OVERSAMPLING * modes)
        nfft.cells *= 2;
    nfft.first_cell = allocate(points, sizeof *nfft.first_cell);
    nfft.window = allocate(points * WIDTH, sizeof *nfft.window);
    nfft.unblur = allocate(modes, sizeof *nfft.unblur);
    nfft.grid = allocate(nfft.cells, sizeof *nfft.grid);
    const int cells = (int)nfft.cells;
    nfft.to_cells = fftw_plan_dft_1d(cells, nfft.grid, nfft.grid, FFTW_BACKWARD, FFTW_ESTIMATE);
    nfft.to_modes = fftw_plan_dft_1d(cells, nfft.grid, nfft.grid, FFTW_FORWARD, FFTW_ESTIMATE);
    tabulate_window(&nfft, x);
    return nfft;
}

void nfft_destroy(Nfft *nfft) {
    fftw_destroy_plan(nfft->to_modes);
    fftw_destroy_plan(nfft->to_cells);
    free(nfft->grid);
    free(nfft->unblur);
    free(nfft->window);
    free(nfft->first_cell);
}

void nfft_evaluate(const Nfft *nfft, const double complex *modes, double complex *values) {
    memset(nfft->grid, 0, (size_t)nfft->cells * sizeof *nfft->grid);
    for (int64_t k = 0; k < nfft->modes; k++)
        nfft->grid[wrap(nfft, nfft_wavenumber(nfft, k))] = modes[k] * nfft->unblur[k];
    fftw_execute(nfft->to_cells);
    for (int64_t j = 0; j < nfft->points; j++) {
        double complex sum = 0;
        for (int64_t i = 0; i < WIDTH; i++)
            sum += nfft->window[j * WIDTH + i] * nfft->grid[wrap(nfft, nfft->first_cell[j] + i)];
        values[j] = sum;
    }
}

void nfft_adjoint(const Nfft *nfft, const double complex *values, double complex *modes) {
    memset(nfft->grid, 0, (size_t)nfft->cells * sizeof *nfft->grid);
    for (int64_t j = 0; j < nfft->points; j++)
        for (int64_t i = 0; i < WIDTH; i++)
            nfft->grid[wrap(nfft, nfft->first_cell[j] + i)] +=
                nfft->window[j * WIDTH + i] * values[j];
    fftw_execute(nfft->to_modes);
    for (int64_t k = 0; k < nfft->modes; k++)
        modes[k] = nfft->grid[wrap(nfft, nfft_wavenumber(nfft, k))] * nfft->unblur[k];
}
