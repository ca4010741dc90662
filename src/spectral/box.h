/* The periodic box: its grid, the Fourier modes that are kept, and the grid to multiply on.
 * A field is f(x) = sum over k of f_k exp(i k.x), with k = 2 pi m / L for integer modes m. */
#pragma once

#include "case/numerics.h"

typedef struct {
    int64_t n[AXES];         /* the user's grid: outputs and the CFL number */
    int64_t product_n[AXES]; /* the grid that the nonlinear term is formed on */
    int64_t max_mode[AXES];  /* no mode beyond |m| = max_mode is kept */
    double length[AXES];
    double dk[AXES]; /* 2 pi / length */
    bool spherical;  /* of those, only the modes with sum (m / n)^2 < 2/9 are kept */
    bool cycled;     /* and one grid moves from step to step, in place of two at every step */
    double stretch;  /* of the points along z, as in uneven/map.h */
    double
        mode_stretch; /* modes along z are in the even coordinate of this stretch; 1 for z itself */
    double shell_width; /* the largest dk, but for the statistics: see box_of_spectra() */
    /* Under a mean shear, f(x, y, z + Lz) = f(x - shear_offset Lx, y, z). The offset changes with
     * the state, and is kept from -1/2 to 1/2. */
    bool sheared;
    double shear_offset;
} Box;

Box box_from_grid(const GridCase *grid);

/* The same box, with the shells of output.shell_width, unless that is 0. */
Box box_of_spectra(const Box *box, double shell_width);

/* The two methods for a stretched grid: modes in its even coordinate, or true modes by FOCUSS. */
static inline bool box_is_mapped(const Box *box) {
    return box->mode_stretch != 1;
}

static inline bool box_needs_focuss(const Box *box) {
    return box->mode_stretch != box->stretch;
}

/* How many modes FOCUSS fits along z, before dealiasing. */
static inline int64_t box_focuss_modes(const Box *box) {
    return llround(box->stretch * (double)box->n[Z]);
}

bool box_keeps(const Box *box, const int64_t mode[AXES]);

/* The largest |m| that is kept along `axis`, beside the other two of `mode`; -1 if none is. */
int64_t box_max_mode_beside(const Box *box, int axis, const int64_t mode[AXES]);

/* The largest wavenumber that is kept along every axis; on a stretched grid, at mid-box. */
double box_k_max(const Box *box);

/* A mode on the edge of a band, as k = 2 is for k_max = 2, belongs to it despite round-off. */
#define WAVENUMBER_EDGE (1 + 1e-12)

/* The highest stored mode along `axis` whose wavenumber is at most k_max. */
int64_t box_top_mode(const Box *box, double k_max, int axis);

/* The position of grid point `index` along `axis`. */
double box_coordinate(const Box *box, int axis, int64_t index);

/* The mean over the box of the mode (0, 0, mz): on an even grid, 0 but for mz = 0. */
double box_mean_of_mode(const Box *box, int64_t mz);

/* Shell j gathers (j - 1/2) dk <= |k| < (j + 1/2) dk; the last one holds the corner modes. */
double box_shell_width(const Box *box);
int64_t box_shell_count(const Box *box);
int64_t box_shell_of(const Box *box, double k);

/* Its whole part is the shell of k. In a box with sides 2:1, some modes lie on the edge of a shell:
 * round-off must not decide. */
static inline double shell_number(double k, double width) {
    return k * ((1 + 8 * DBL_EPSILON) / width) + 0.5;
}

/* The least size 2^a 3^b 5^c from n on. */
int64_t next_smooth_size(int64_t n);
