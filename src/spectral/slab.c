#include "spectral/slab.h"

#include "base/memory.h"

/* The work and memory of a plane of ky that cuts the sphere in a disc. Its modes grow with the
 * disc's area, and its pencils, whose transforms cost the same however few modes they hold, with
 * the radius. */
static double plane_weight(const Slab *slab, int64_t plane) {
    const double pencil_share = 0.3;
    const int64_t top = slab->box.max_mode[Y];
    const double area = 1 - square((double)(plane - top) / ((double)top + 0.5));
    return (1 - pencil_share) * area + pencil_share * sqrt(area);
}

/* Each rank takes planes while their weight stays within `limit`. Returns whether that took all. */
static bool deal_planes(const Slab *slab, const double *weight, double limit) {
    int64_t plane = 0;
    for (int rank = 0; rank < slab->team.size; rank++) {
        double load = 0;
        while (plane < slab->plane_count && (load += weight[plane]) <= limit)
            plane++;
        slab->first_plane[rank + 1] = plane;
    }
    return plane == slab->plane_count;
}

/* Finds the least limit by bisection. No plane weighs more than 1. */
static void balance_planes(Slab *slab) {
    slab->first_plane = allocate(slab->team.size + 1, sizeof *slab->first_plane);
    double *weight = allocate(slab->plane_count, sizeof *weight);
    for (int64_t plane = 0; plane < slab->plane_count; plane++)
        weight[plane] = plane_weight(slab, plane);
    double too_low = 0, enough = (double)slab->plane_count / slab->team.size + 1;
    while (enough - too_low > 1e-3) {
        const double limit = (too_low + enough) / 2;
        *(deal_planes(slab, weight, limit) ? &enough : &too_low) = limit;
    }
    deal_planes(slab, weight, enough);
    free(weight);
}

static void pack_pencils(Slab *slab) {
    int64_t *before = slab->modes_before = allocate(slab_pencils(slab) + 1, sizeof *before);
    for (int64_t block = 0; block < slab->blocks; block++)
        for (int64_t plane = 0; plane < slab->planes.count; plane++, before++)
            before[1] = before[0] + slab_mz_at(slab, block, slab_mode_y(slab, plane)).count;
}

Slab slab_of(const Box *box, const Team *team, Isa isa) {
    Slab slab = {.box = *box, .team = *team, .isa = isa, .lanes = isa_lanes(isa)};
    slab.blocks = divide_up(box->max_mode[X] + 1, slab.lanes);
    slab.plane_count = 2 * box->max_mode[Y] + 1;
    slab.pencil_length = 2 * box->max_mode[Z] + 1;
    if (box->spherical && team->size < slab.plane_count)
        balance_planes(&slab);
    slab.planes = slab_planes_of(&slab, team->rank);
    if (box->spherical)
        pack_pencils(&slab);
    return slab;
}

void slab_destroy(Slab *slab) {
    free(slab->first_plane);
    free(slab->modes_before);
    *slab = (Slab){0};
}

Range slab_mz_at(const Slab *slab, int64_t block, int64_t my) {
    const int64_t top = box_max_mode_beside(&slab->box, Z, (int64_t[]){block * slab->lanes, my, 0});
    return top < 0 ? (Range){0} : (Range){-top, 2 * top + 1};
}

Range slab_planes_of(const Slab *slab, int rank) {
    const int64_t *first = slab->first_plane;
    return first ? (Range){first[rank], first[rank + 1] - first[rank]}
                 : range_share(slab->plane_count, slab->team.size, rank);
}

int slab_owner(const Slab *slab, int64_t my) {
    const int64_t plane = my + slab->box.max_mode[Y];
    if (!slab->first_plane)
        return range_owner(slab->plane_count, slab->team.size, plane);
    int owner = 0, beyond = slab->team.size;
    while (beyond - owner > 1) {
        const int middle = (owner + beyond) / 2;
        *(slab->first_plane[middle] <= plane ? &owner : &beyond) = middle;
    }
    return owner;
}

Mode slab_mode(const Slab *slab, int64_t mx, int64_t my, int64_t mz) {
    const Box *box = &slab->box;
    Mode mode = {.m = {mx, my, mz}, .weight = mx == 0 ? 1 : 2, .plane = my - slab_mode_y(slab, 0)};
    mode.k_squared = wavevector_of(box, mode.m, mode.k);
    const int64_t block = mx / slab->lanes;
    const Range held = slab_pencil_mz(slab, block, mode.plane);
    mode.offset = mz < held.first || mz >= held.first + held.count
                      ? -1
                      : slab_pencil_offset(slab, block, mode.plane) +
                            (mz - held.first) * 2 * slab->lanes + mx % slab->lanes;
    return mode;
}

/* Pencils shorten with mx, so none follows an empty one. */
Mode slab_first_mode(const Slab *slab, int64_t block, int64_t plane) {
    const Range held = block < slab->blocks ? slab_pencil_mz(slab, block, plane) : (Range){0};
    if (held.count == 0)
        return (Mode){.m = {slab->box.max_mode[X] + 1}};
    return slab_mode(slab, block * slab->lanes, slab_mode_y(slab, plane), held.first);
}

Mode slab_mode_after_lanes(const Slab *slab, const Mode *last) {
    const int64_t block = last->m[X] / slab->lanes;
    if (last->m[Z] == -slab_pencil_mz(slab, block, last->plane).first)
        return slab_first_mode(slab, block + 1, last->plane);
    return slab_mode(slab, block * slab->lanes, last->m[Y], last->m[Z] + 1);
}
