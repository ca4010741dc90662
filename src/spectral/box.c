#include "spectral/wavevector.h"

#include <stdlib.h>

#include "case/dimensions.h"
#include "uneven/map.h"

int64_t next_smooth_size(int64_t n) {
    while (!size_is_smooth(n))
        n++;
    return n;
}

/* Each bound is strict: with 3 m = n, the mode 2 m would alias onto -m. */
static int64_t max_mode(Dealias dealias, int64_t n) {
    switch (dealias) {
    case DEALIAS_TWO_THIRDS:
        return (n - 1) / 3;
    case DEALIAS_PHASE_SHIFT:
    case DEALIAS_CYCLED_SHIFT:
        return (int64_t)(M_SQRT2 * (double)n / 3);
    default:
        return (n - 1) / 2;
    }
}

Box box_from_grid(const GridCase *grid) {
    const bool cycled = grid->dealias == DEALIAS_CYCLED_SHIFT;
    Box box = {.spherical = cycled || grid->dealias == DEALIAS_PHASE_SHIFT,
               .cycled = cycled,
               .sheared = grid->is_sheared,
               .stretch = fmax(grid->stretch, 1)};
    box.mode_stretch = grid->stretch_method == STRETCH_MAPPED ? box.stretch : 1;
    for (int axis = 0; axis < AXES; axis++) {
        const int64_t n = grid->n[axis];
        box.n[axis] = n;
        box.product_n[axis] = grid->dealias == DEALIAS_THREE_HALVES && n > 1
                                  ? next_smooth_size(divide_up(3 * n, 2))
                                  : n;
        box.max_mode[axis] = max_mode(grid->dealias, n);
        box.length[axis] = grid->length[axis];
        box.dk[axis] = TWO_PI / grid->length[axis];
        box.shell_width = fmax(box.shell_width, box.dk[axis]);
    }
    if (box_needs_focuss(&box))
        box.max_mode[Z] = max_mode(grid->dealias, box_focuss_modes(&box));
    /* Two sheared modes m and m' have their product at m + m', or one place to either side. */
    if (box.sheared && grid->dealias == DEALIAS_TWO_THIRDS)
        box.max_mode[Z] = max_mode(grid->dealias, box.n[Z] - 1);
    return box;
}

Box box_of_spectra(const Box *box, double shell_width) {
    Box with_shells = *box;
    if (shell_width > 0)
        with_shells.shell_width = shell_width;
    return with_shells;
}

bool box_keeps(const Box *box, const int64_t mode[AXES]) {
    for (int axis = 0; axis < AXES; axis++)
        if (llabs(mode[axis]) > box->max_mode[axis])
            return false;
    if (!box->spherical)
        return true;
    double radius_squared = 0;
    for (int axis = 0; axis < AXES; axis++)
        radius_squared += square((double)mode[axis] / (double)box->n[axis]);
    return radius_squared < 2.0 / 9 - 4 * DBL_EPSILON; /* modes on the sphere itself alias */
}

int64_t box_max_mode_beside(const Box *box, int axis, const int64_t mode[AXES]) {
    int64_t trial[AXES] = {mode[X], mode[Y], mode[Z]}, kept = -1, dropped = box->max_mode[axis] + 1;
    for (trial[axis] = dropped - 1; dropped - kept > 1; trial[axis] = (kept + dropped) / 2)
        *(box_keeps(box, trial) ? &kept : &dropped) = trial[axis];
    return kept;
}

double box_k_max(const Box *box) {
    double k_max =
        dimensions_of(box->n) == AXES ? top_wavenumber_along(box, Z) * box->mode_stretch : INFINITY;
    for (int axis = X; axis <= Y; axis++)
        k_max = fmin(k_max, top_wavenumber_along(box, axis));
    return k_max;
}

int64_t box_top_mode(const Box *box, double k_max, int axis) {
    return (int64_t)fmin(k_max * WAVENUMBER_EDGE / box->dk[axis] + largest_lag(box, axis),
                         (double)box->max_mode[axis]);
}

double box_coordinate(const Box *box, int axis, int64_t index) {
    if (axis == Z && box->stretch != 1)
        return box->length[Z] * map_position(box->stretch, (double)index / (double)box->n[Z]);
    return (double)index * box->length[axis] / (double)box->n[axis];
}

double box_mean_of_mode(const Box *box, int64_t mz) {
    return pow(map_metric(box->mode_stretch).ratio, (double)llabs(mz));
}

double box_shell_width(const Box *box) {
    return box->shell_width;
}

int64_t box_shell_of(const Box *box, double k) {
    return (int64_t)shell_number(k, box_shell_width(box));
}

int64_t box_shell_count(const Box *box) {
    return max_int(2, box_shell_of(box, corner_wavenumber_of(box)) + 1); /* k[1] gives the width */
}
