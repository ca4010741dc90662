/* The non-equispaced FFT on a period of 1, and its adjoint:
 *
 *     (A c)_j = sum over k of c_k exp(2 pi i k x_j),   (A* f)_k = sum over j of f_j exp(-2 pi i k
 * x_j)
 *
 * As in Kulkarni's thesis, n modes run from -n/2 + 1 to n/2; for odd n they are symmetric. */
#pragma once

#include <complex.h>

#include <fftw3.h>

#include "base/numbers.h"

enum { NFFT_MAX_SIZE = 1 << 22 };

/* It holds scratch space, so each thread needs its own. */
typedef struct {
    int64_t points, modes;
    int64_t cells;        /* of the oversampled even grid: a power of two */
    int64_t *first_cell;  /* under each point's window */
    double *window;       /* [point][cell under its window] */
    double *unblur;       /* for each mode, 1 / the window's transform */
    double complex *grid; /* [cell] */
    fftw_plan to_cells, to_modes;
} Nfft;

/* Only one thread at a time may create or destroy. Sizes are at most NFFT_MAX_SIZE. */
Nfft nfft_create(int64_t points, const double *x, int64_t modes);
void nfft_destroy(Nfft *nfft);

static inline int64_t nfft_wavenumber(const Nfft *nfft, int64_t index) {
    return index - (nfft->modes - 1) / 2;
}

void nfft_evaluate(const Nfft *nfft, const double complex *modes, double complex *values);
void nfft_adjoint(const Nfft *nfft, const double complex *values, double complex *modes);
