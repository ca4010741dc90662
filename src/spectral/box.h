/* The periodic box: its grid, the Fourier modes that are kept, and the grid to multiply on.
 * A field is f(x) = sum over k of f_k exp(i k.x), with k = 2 pi m / L for integer modes m. */
#pragma once

#include "case/case.h"

typedef struct {
    int64_t n[AXES];         /* the user's grid: outputs and the CFL number */
    int64_t product_n[AXES]; /* the grid that the nonlinear term is formed on */
    int64_t max_mode[AXES];  /* modes with |m| <= max_mode are stored */
    double length[AXES];
    double dk[AXES]; /* 2 pi / length */
    bool spherical;  /* of those, only the modes with sum (m / n)^2 < 2/9 are kept */
    double stretch;
} Box;

Box box_from_grid(const GridCase *grid);

bool box_keeps(const Box *box, const int64_t mode[AXES]);

/* The largest wavenumber that is kept along every axis. */
double box_k_max(const Box *box);

/* The position of grid point `index` along `axis`. */
double box_coordinate(const Box *box, int axis, int64_t index);

/* Shell j gathers (j - 1/2) dk <= |k| < (j + 1/2) dk; the last one holds the corner modes. */
double box_shell_width(const Box *box);
int64_t box_shell_count(const Box *box);
int64_t box_shell_of(const Box *box, double k);

/* Whether n is 2^a 3^b 5^c, and the least such size from n on. */
bool size_is_smooth(int64_t n);
int64_t next_smooth_size(int64_t n);
