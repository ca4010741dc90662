#include "analysis/fold.h"

#include "base/memory.h"

Fold fold_create(const Slab *slab) {
    const int64_t levels = slab->box.max_mode[Z] + 1, entries = levels * slab->lanes;
    return (Fold){.lanes = slab->lanes,
                  .kz = allocate(levels, sizeof(double)),
                  .k_squared = allocate(entries, sizeof(double)),
                  .shell = allocate(entries, sizeof(int32_t)),
                  .values = allocate(entries, sizeof(double)),
                  .of_level = allocate(levels, sizeof(double))};
}

void fold_destroy(Fold *fold) {
    free(fold->kz);
    free(fold->k_squared);
    free(fold->shell);
    free(fold->values);
    free(fold->of_level);
}

static const FoldKernels *kernels_of(const Fold *fold) {
    return KERNEL_FOR(fold->place.slab->isa, fold_kernels);
}

void fold_move(Fold *fold, const Box *shells, const PencilPlace *place) {
    const Box *box = &place->slab->box;
    fold->place = *place;
    fold->levels = place->length / 2 + 1;
    fold->entries = fold->levels * fold->lanes;
    fold->first_mx = place->block * fold->lanes;
    fold->my = slab_mode_y(place->slab, place->plane);
    fold->lanes_in_box = min_int(fold->lanes, box->max_mode[X] + 1 - fold->first_mx);
    for (int64_t lane = 0; lane < fold->lanes; lane++) {
        fold->kx[lane] = wavenumber_along(box, X, fold->first_mx + lane);
        fold->kz_shift[lane] =
            box->sheared ? -kz_lag(box->shear_offset, fold->first_mx + lane) * box->dk[Z] : 0;
    }
    fold->side = shells && box->sheared ? ABOVE : BOTH_SIDES;
    fold->ky = wavenumber_along(box, Y, fold->my);
    for (int64_t level = 0; level < fold->levels; level++)
        fold->kz[level] = wavenumber_along(box, Z, level);
    if (!shells)
        return;
    fold->shells = box_shell_count(shells);
    kernels_of(fold)->find_shells(fold, box_shell_width(shells));
}

bool fold_turn_over(Fold *fold, const Box *shells) {
    if (fold->side != ABOVE)
        return false;
    fold->side = BELOW;
    kernels_of(fold)->find_shells(fold, box_shell_width(shells));
    return true;
}

void fold_count_modes(Fold *fold) {
    for (int64_t lane = 0; lane < fold->lanes; lane++) {
        const int64_t mx = fold->first_mx + lane;
        const int64_t top =
            box_max_mode_beside(&fold->place.slab->box, Z, (int64_t[]){mx, fold->my, 0});
        const double weight = mx == 0 ? 1 : 2, sides = fold->side == BOTH_SIDES ? 2 : 1;
        for (int64_t level = 0; level < fold->levels; level++)
            fold->values[level * fold->lanes + lane] = level <= top ? sides * weight : 0;
        fold->values[lane] = top >= 0 && fold->side != BELOW ? weight : 0;
    }
}

void fold_product(Fold *fold, int count, real *const f[], real *const g[]) {
    kernels_of(fold)->product(fold, count, f, g);
}

void fold_helicity(Fold *fold, real *const f[AXES]) {
    kernels_of(fold)->helicity(fold, f);
}

void fold_part_squared(Fold *fold, bool toroidal, real *const f[AXES]) {
    kernels_of(fold)->part_squared(fold, toroidal, f);
}

double fold_margins(Fold *fold) {
    kernels_of(fold)->margins(fold);
    double sum = 0;
    for (int64_t lane = 0; lane < fold->lanes; lane++)
        sum += fold->of_lane[lane];
    return sum;
}

/* Neighbours often share a shell, and each sum would wait for the last. So the two halves of the
 * pencil take turns. */
void fold_add_to_shells(const Fold *fold, double *sums) {
    const int64_t half = fold->entries / 2;
    for (int64_t entry = 0; entry < half; entry++) {
        sums[fold->shell[entry]] += fold->values[entry];
        sums[fold->shell[half + entry]] += fold->values[half + entry];
    }
}

double fold_weigh_by_kz(const Fold *fold) {
    double sum = 0;
    for (int64_t level = 0; level < fold->levels; level++)
        for (int64_t lane = 0; lane < fold->lanes; lane++)
            sum += square(fold_kz(fold, level, lane)) * fold->values[level * fold->lanes + lane];
    return sum;
}

void fold_times_k_squared(Fold *fold) {
#pragma omp simd
    for (int64_t entry = 0; entry < fold->entries; entry++)
        fold->values[entry] *= fold->k_squared[entry];
}
