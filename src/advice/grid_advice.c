#include "advice/grid_advice.h"

#include <inttypes.h>

void advise_cycled_shifts(const GridCase *grid, Log *log) {
    enum { FEWEST_POINTS = 16 };
    const double nearly = 0.98; /* so that 256 gives 180, and 512 gives 360 */
    if (grid->dealias != DEALIAS_TWO_THIRDS || grid->stretch > 1 || grid->is_sheared)
        return;
    const Box cube = box_from_grid(grid);
    GridCase cycled = *grid;
    cycled.dealias = DEALIAS_CYCLED_SHIFT;
    for (int axis = 0; axis < AXES; axis++) {
        if (grid->n[axis] < FEWEST_POINTS)
            return;
        const double radius = ceil(nearly * (double)cube.max_mode[axis]);
        cycled.n[axis] = next_smooth_size((int64_t)ceil(3 * radius / M_SQRT2));
    }
    const Box sphere = box_from_grid(&cycled);
    log_note(log,
             "faster: grid.dealias=cycled-shift grid.n=%" PRId64 ",%" PRId64 ",%" PRId64
             " reaches k_max = %g on fewer points",
             cycled.n[X], cycled.n[Y], cycled.n[Z], box_k_max(&sphere));
}

void describe_balance(const GridCase *grid, const Team *team, Isa isa, Log *log) {
    const Box box = box_from_grid(grid);
    if (!box.spherical || team->size == 1)
        return;
    Slab slab = slab_of(&box, team, isa);
    int64_t total = 0, largest = 0;
    for (int rank = 0; rank < min_int(team->size, slab.plane_count); rank++) {
        const Range planes = slab_planes_of(&slab, rank);
        int64_t modes = 0;
        for (int64_t plane = planes.first; plane < planes.first + planes.count; plane++)
            for (int64_t block = 0; block < slab.blocks; block++)
                modes += slab_mz_at(&slab, block, plane - box.max_mode[Y]).count;
        total += modes;
        largest = max_int(largest, modes);
    }
    log_note(log, "modes: among the ranks, the largest share is %.3f times the mean",
             (double)largest * team->size / (double)total);
    slab_destroy(&slab);
}
