#include "spectral/slab.h"

Slab slab_of(const Box *box, const Team *team, Isa isa) {
    Slab slab = {.box = *box, .team = *team, .isa = isa, .lanes = isa_lanes(isa)};
    slab.blocks = divide_up(box->max_mode[X] + 1, slab.lanes);
    slab.plane_count = 2 * box->max_mode[Y] + 1;
    slab.planes = range_share(slab.plane_count, team->size, team->rank);
    slab.pencil_length = 2 * box->max_mode[Z] + 1;
    return slab;
}

Mode slab_mode(const Slab *slab, int64_t mx, int64_t my, int64_t mz) {
    const Box *box = &slab->box;
    Mode mode = {.m = {mx, my, mz}, .weight = mx == 0 ? 1 : 2, .plane = my - slab_mode_y(slab, 0)};
    for (int axis = 0; axis < AXES; axis++) {
        mode.k[axis] = (double)mode.m[axis] * box->dk[axis];
        mode.k_squared += square(mode.k[axis]);
    }
    mode.offset = slab_pencil_offset(slab, mx / slab->lanes, mode.plane) +
                  (mz + box->max_mode[Z]) * 2 * slab->lanes + mx % slab->lanes;
    return mode;
}
