#include "analysis/filter.h"

#include <stdlib.h>

Filter filter_of(const Case *settings) {
    const OutputCase *output = &settings->output;
    Filter filter = {output->filter, .width = output->filter_width};
    for (int axis = 0; axis < AXES; axis++) {
        const double spacing = settings->grid.length[axis] / (double)output->snapshot_n[axis];
        filter.max_mode[axis] = (output->snapshot_n[axis] - 1) / 2;
        if (output->filter_width == 0 && output->snapshot_n[axis] > 1)
            filter.width = fmax(filter.width, 2 * spacing);
    }
    return filter;
}

static double sinc(double x) {
    return x == 0 ? 1 : sin(x) / x;
}

static double factor_of(const Filter *filter, const Mode *mode) {
    for (int axis = 0; axis < AXES; axis++)
        if (llabs(mode->m[axis]) > filter->max_mode[axis])
            return 0;
    const double width = filter->width, *k = mode->k;
    switch (filter->shape) {
    case FILTER_SHARP:
        return sqrt(mode->k_squared) * width <= M_PI * WAVENUMBER_EDGE;
    case FILTER_GAUSSIAN:
        return exp(-mode->k_squared * square(width) / 24);
    case FILTER_BOX:
        return sinc(k[X] * width / 2) * sinc(k[Y] * width / 2) * sinc(k[Z] * width / 2);
    default:
        return 1;
    }
}

void filter_pencil(const Filter *filter, const PencilPlace *place, const real *from, real *to) {
    const Slab *slab = place->slab;
    const int64_t first = place->block * slab->lanes, my = slab_mode_y(slab, place->plane);
    if (first > filter->max_mode[X] || llabs(my) > filter->max_mode[Y]) {
        pencil_zero(place, to);
        return;
    }
    for (int64_t i = 0; i < place->length; i++)
        for (int64_t lane = 0; lane < slab->lanes; lane++) {
            const Mode mode = slab_mode(slab, first + lane, my, place->first_mz + i);
            const double factor = factor_of(filter, &mode);
            const int64_t re = 2 * i * slab->lanes + lane, im = re + slab->lanes;
            to[re] = (real)(factor * from[re]);
            to[im] = (real)(factor * from[im]);
        }
}

void filter_field(const Filter *filter, const Slab *slab, Field field) {
#pragma omp parallel for num_threads(slab->team.threads)
    for (int64_t plane = 0; plane < slab->planes.count; plane++)
        for (int64_t block = 0; block < slab->blocks; block++) {
            const PencilPlace place = pencil_place(slab, NULL, block, plane, 0);
            filter_pencil(filter, &place, field.values + place.offset, field.values + place.offset);
        }
}
