#include "stepping/control/weak_modes.h"
#include "spectral/even.h"

INLINE void add_mode(const PencilPlace *place, const real *f, const real *d_dt, const real unit[2],
                     int64_t i, Vector sums[GROUP_SUMS]) {
    const Vector k_squared = wavevector_at(pencil_kx(place), pencil_ky(place), place, i).squared;
    const Vector counts = choose((Mask)(k_squared > 0), broadcast(1), (Vector){0});
    const Complex value = scale(counts * unit[0], modes_of(f)[i]);
    const Complex change = scale(counts * unit[1], modes_of(d_dt)[i]);
    sums[GROUP_SQUARED] += real_dot(value, value);
    sums[GROUP_GRADIENT_SQUARED] += k_squared * real_dot(value, value);
    sums[GROUP_POWER] += real_dot(value, change);
    sums[GROUP_CHANGE_SQUARED] += real_dot(change, change);
}

void KERNEL(add_to_groups)(const PencilPlace *place, const real *f, const real *d_dt,
                           const real unit[2], GroupSums *const along[AXES]) {
    const Slab *slab = place->slab;
    const int64_t top = -place->first_mz;
    Vector weight = broadcast(2), of_pencil[GROUP_SUMS] = {{0}};
    weight[0] = (real)lane_weight(place, 0);
    const unsigned before = begin_flushing_to_zero();
    for (int64_t mz = 0; mz <= top;) {
        const int group = group_of_mode(mz);
        Vector sums[GROUP_SUMS] = {{0}};
        for (; mz <= top && group_of_mode(mz) == group; mz++)
            for (int64_t i = top - mz; i <= top + mz; i += max_int(2 * mz, 1))
                add_mode(place, f, d_dt, unit, i, sums);
        UNROLLED
        for (int sum = 0; sum < GROUP_SUMS; sum++) {
            const Vector weighted = weight * sums[sum];
            real total = 0;
            for (int lane = 0; lane < LANES; lane++)
                total += weighted[lane];
            along[Z][group][sum] += total;
            of_pencil[sum] += weighted;
        }
    }
    end_flushing_to_zero(before);
    const int64_t first = place->block * LANES, my = llabs(slab_mode_y(slab, place->plane));
    for (int lane = 0; lane < LANES && first + lane <= slab->box.max_mode[X]; lane++)
        for (int sum = 0; sum < GROUP_SUMS; sum++) {
            along[X][group_of_mode(first + lane)][sum] += of_pencil[sum][lane];
            along[Y][group_of_mode(my)][sum] += of_pencil[sum][lane];
        }
}
