/* Evaluates the line on a fine version of the new grid, and takes the transform of those values. */
#include "uneven/remap.h"

#include "base/memory.h"
#include "uneven/map.h"

/* One mode spreads over `squeeze` times its number, and a tail; this much more reaches round-off.
 */
enum { TAIL_MODES = 32 };

Remap remap_create(double from_stretch, int64_t from_top, double to_stretch, int64_t to_top) {
    const double relative = to_stretch / from_stretch, squeeze = fmax(relative, 1 / relative);
    const int64_t points = 2 * to_top + (int64_t)(squeeze * (1.25 * (double)from_top + TAIL_MODES));
    double *even = allocate(points, sizeof *even);
    for (int64_t j = 0; j < points; j++)
        even[j] = (double)j / (double)points;
    Remap remap = {.to = nfft_create(points, even, 2 * to_top + 1),
                   .values = allocate(points, sizeof *remap.values)};
    for (int64_t j = 0; j < points; j++)
        even[j] = map_position(relative, even[j]); /* maps compose as their stretches multiply */
    remap.from = nfft_create(points, even, 2 * from_top + 1);
    free(even);
    return remap;
}

void remap_destroy(Remap *remap) {
    nfft_destroy(&remap->from);
    nfft_destroy(&remap->to);
    free(remap->values);
}

void remap_line(const Remap *remap, const double complex *from, double complex *to) {
    nfft_evaluate(&remap->from, from, remap->values);
    nfft_adjoint(&remap->to, remap->values, to);
    for (int64_t k = 0; k < remap->to.modes; k++)
        to[k] /= (double)remap->to.points;
}
