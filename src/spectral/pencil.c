#include "spectral/pencil.h"

#include <string.h>

#include "spectral/vertical.h"

PencilPlace pencil_place(const Slab *slab, const Vertical *vertical, int64_t block, int64_t plane,
                         int thread) {
    const Range mz = slab_pencil_mz(slab, block, plane);
    PencilPlace place = {.slab = slab,
                         .vertical = vertical,
                         .block = block,
                         .plane = plane,
                         .offset = slab_pencil_offset(slab, block, plane),
                         .first_mz = mz.first,
                         .length = mz.count,
                         .dkz = (real)slab->box.dk[Z],
                         .thread = thread};
    if (slab->box.sheared)
        pencil_place_shear(&place, slab->box.shear_offset);
    return place;
}

void pencil_place_shear(PencilPlace *place, double shear_offset) {
    const Slab *slab = place->slab;
    for (int64_t lane = 0; lane < slab->lanes; lane++)
        place->kz_shift[lane] =
            (real)(-kz_lag(shear_offset, place->block * slab->lanes + lane) * slab->box.dk[Z]);
}

void pencil_zero(const PencilPlace *place, real *f) {
    memset(f, 0, (size_t)(place->length * slab_value_bytes(place->slab)));
}

void pencil_add(const PencilPlace *place, real *sum, double factor, const real *f) {
    KERNEL_FOR(place->slab->isa, pencil_kernels)->add(place, sum, (real)factor, f);
}

void pencil_add_derivative(const PencilPlace *place, real *sum, double factor, int axis,
                           const real *f) {
    const PencilKernels *kernels = KERNEL_FOR(place->slab->isa, pencil_kernels);
    PencilAdder *const along[AXES] = {kernels->add_d_dx, kernels->add_d_dy,
                                      place->vertical->kernels->add_d_dz};
    along[axis](place, sum, (real)factor, f);
}

void pencil_curl(const PencilPlace *place, real *const f[AXES], real *const curl[AXES]) {
    for (int i = 0; i < AXES; i++) {
        const int j = (i + 1) % AXES, k = (i + 2) % AXES;
        pencil_zero(place, curl[i]);
        pencil_add_derivative(place, curl[i], +1, j, f[k]);
        pencil_add_derivative(place, curl[i], -1, k, f[j]);
    }
}

bool pencil_holds_mean(const PencilPlace *place) {
    return place->block == 0 && slab_mode_y(place->slab, place->plane) == 0;
}

double pencil_mean(const PencilPlace *place, const real *f) {
    const Slab *slab = place->slab;
    double mean = 0;
    for (int64_t i = 0; i < place->length; i++)
        mean += box_mean_of_mode(&slab->box, place->first_mz + i) * f[2 * i * slab->lanes];
    return mean;
}

double pencil_mean_squared(const PencilPlace *place, int count, real *const f[]) {
    double squared = 0;
    for (int c = 0; c < count && pencil_holds_mean(place); c++)
        squared += square(pencil_mean(place, f[c]));
    return squared;
}
