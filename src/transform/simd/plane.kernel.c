/* One z plane: inverse y; for each batch of rows inverse x, products and forward x; forward y. */
#include "transform/simd/plane.h"

static Modes modes_of_batch(const PlaneSpace *space, int field, int64_t batch) {
    return (Modes){.base = (uintptr_t)batch_of(space, column_of(space, field, 0), batch),
                   .offset = space->engine->batch_offsets,
                   .max_mode = space->slab->box.max_mode[X]};
}

static void split_batch(const PlaneSpace *space, int field, int64_t batch) {
    const Modes modes = modes_of_batch(space, field, batch);
    KERNEL(fft_split)(&space->engine->plan[X], &modes, line_of(space, field));
}

static void join_batch(const PlaneSpace *space, int field, int64_t batch) {
    const Modes modes = modes_of_batch(space, field, batch);
    KERNEL(fft_join)(&space->engine->plan[X], line_of(space, field), &modes, 1);
}

/* Each part of the lines goes to points, through the visitor and back while it is in the
 * first-level cache. */
static void multiply_batch(const PlaneSpace *space, const PointWork *work, Points *points,
                           int64_t batch) {
    const FftPlan *plan = &space->engine->plan[X];
    const Route *route = space->route;
    for (int i = 0; i < route->inputs; i++)
        split_batch(space, i, batch);
    for (int64_t part = 0; part < plan->parts; part++) {
        Complex *first = space->lines + part * plan->part_stride;
        for (int i = 0; i < route_physical_fields(route); i++)
            points->field[i] = (real *)(first + i * space->line_stride);
        KERNEL(fft_parts_to_points)
        (plan, &(Parts){first, space->line_stride, route->inputs}, space->ahead);
        work->visit(work->context, points);
        KERNEL(fft_parts_from_points)
        (plan, &(Parts){first, space->line_stride, route->products}, space->ahead);
    }
    for (int i = 0; i < route->products; i++)
        join_batch(space, i, batch);
}

static void prefetch_batch(const PlaneSpace *space, int64_t batch) {
    prefetch_clear(space->ahead);
    if (batch >= end_of(space->batches))
        return;
    const int64_t columns = route_physical_fields(space->route) * space->slab->blocks;
    const Complex *first = batch_of(space, space->columns, batch);
    for (int64_t column = 0; column < columns; column++)
        prefetch_add(space->ahead, first + column * space->column_stride, BATCH_ROWS);
}

static void multiply_plane(const PlaneSpace *space, const PointWork *work, int64_t z) {
    Points points = {.vectors = 2 * space->engine->plan[X].part_length,
                     .z = z,
                     .peak = work->peaks + (int64_t)space->group.thread * PEAK_STRIDE};
    for (int64_t batch = space->batches.first; batch < end_of(space->batches); batch++) {
        prefetch_batch(space, batch + 1);
        multiply_batch(space, work, &points, batch);
        keep_messages_moving(space);
    }
}

static void wait_for_group(ThreadGroup group) {
    if (group.size > 1) {
#pragma omp barrier
    }
}

static void inputs_to_columns(const PlaneSpace *space) {
    for (int64_t block = space->blocks.first; block < end_of(space->blocks); block++) {
        KERNEL(columns_to_points)(space, block);
        keep_messages_moving(space);
    }
    wait_for_group(space->group);
}

/* Here the x pass takes d/dx, so a field and that derivative have one y pass. */
static bool share_columns(const struct RouteInput *a, const struct RouteInput *b) {
    return a->sent == b->sent && (a->derivative == D_DY) == (b->derivative == D_DY);
}

/* The butterflies have time to fetch half of each row. */
static void prefetch_rows(const PlaneSpace *space, int64_t batch, const real *plane) {
    const FftPlan *plan = space->engine->plan;
    prefetch_clear(space->ahead);
    for (int64_t slot = batch * BATCH_ROWS; slot < min_int((batch + 1) * BATCH_ROWS, plan[Y].n);
         slot++)
        prefetch_add(space->ahead, (const void *)(plane + plan[Y].point_in_slot[slot] * plan[X].n),
                     plan[X].n / BATCH_ROWS / 2);
}

static void batch_to_plane(const PlaneSpace *space, int64_t batch, bool d_dx, real *plane) {
    const FftPlan *plan = &space->engine->plan[X];
    const Parts parts = parts_of_line(plan, line_of(space, 0));
    prefetch_rows(space, batch, plane);
    Modes modes = modes_of_batch(space, 0, batch);
    modes.differentiated = d_dx;
    modes.k_per_mode = (real)space->slab->box.dk[X];
    KERNEL(fft_split)(plan, &modes, line_of(space, 0));
    KERNEL(fft_parts_to_points)(plan, &parts, space->ahead);
    KERNEL(line_to_plane)(space, 0, batch, plane);
}

/* The input `first`, and the later ones that share its columns, unless an earlier one does. All go
 * through the columns of field 0, so that those stay in the cache. */
static void inputs_to_planes(PlaneSpace space, int first, const Plane *plane) {
    const Route *route = space.route;
    const struct RouteInput *input = route->input;
    for (int i = 0; i < first; i++)
        if (share_columns(&input[i], &input[first]))
            return;
    const Route alone = {
        .inputs = 1,
        .input = {{input[first].derivative == D_DY ? D_DY : AS_IS, input[first].sent}}};
    space.route = &alone;
    inputs_to_columns(&space);
    for (int64_t batch = space.batches.first; batch < end_of(space.batches); batch++)
        for (int i = first; i < route->inputs; i++)
            if (share_columns(&input[i], &input[first]))
                batch_to_plane(&space, batch, input[i].derivative == D_DX, plane->field[i]);
    wait_for_group(space.group);
}

static void visit_whole_plane(const PlaneSpace *space, const PlaneTask *task, int64_t index,
                              int64_t z) {
    const FftPlan *plan = &space->engine->plan[X];
    const int64_t stride = plane_stride(&space->engine->base.spec);
    const int fields = route_physical_fields(space->route);
    Plane plane = {.z = z, .index = index, .thread = space->group.thread - space->group.member};
    for (int i = 0; i < fields; i++)
        plane.field[i] = task->whole_planes + (plane.thread * fields + i) * stride;
    for (int i = 0; i < space->route->inputs; i++)
        inputs_to_planes(*space, i, &plane);
    if (space->group.member == 0)
        task->whole->visit(task->whole->context, &plane);
    wait_for_group(space->group);
    for (int i = 0; i < space->route->products; i++)
        for (int64_t batch = space->batches.first; batch < end_of(space->batches); batch++) {
            const Parts parts = parts_of_line(plan, line_of(space, i));
            KERNEL(line_from_plane)(space, i, batch, plane.field[i]);
            KERNEL(fft_parts_from_points)(plan, &parts, space->ahead);
            join_batch(space, i, batch);
        }
}

static PlaneSpace lay_out(const PlaneTask *task, ThreadGroup group, Prefetcher *ahead) {
    SimdEngine *engine = task->engine;
    const EngineSpec *spec = &engine->base.spec;
    const int64_t *n = spec->n, lines = route_physical_fields(task->route) * line_stride(n[X]);
    return (PlaneSpace){.engine = engine,
                        .slab = &spec->slab,
                        .route = task->route,
                        .group = group,
                        .blocks = range_share(spec->slab.blocks, group.size, group.member),
                        .batches =
                            range_share(divide_up(n[Y], BATCH_ROWS), group.size, group.member),
                        .strips = &engine->strip_maps[group.thread],
                        .lines = (Complex *)engine->scratch[group.thread],
                        .columns = (Complex *)engine->scratch[group.thread - group.member] + lines,
                        .line_stride = line_stride(n[X]),
                        .column_stride = column_stride(spec),
                        .normalisation = (real)(1 / (double)(n[X] * n[Y] * n[Z])),
                        .ahead = ahead};
}

void KERNEL(simd_plane)(const PlaneTask *task, int64_t index, ThreadGroup group) {
    const SimdEngine *engine = task->engine;
    const int64_t z = engine->plan[Z].point_in_slot[engine->exchange.slots.first + index];
    Prefetcher ahead;
    const PlaneSpace space = lay_out(task, group, &ahead);
    prefetch_clear(&ahead);
    strip_map_select_plane(space.strips, index);
    if (task->whole) {
        visit_whole_plane(&space, task, index, z);
    } else {
        inputs_to_columns(&space);
        multiply_plane(&space, task->points, z);
    }
    wait_for_group(group);
    /* Backwards, so that the next plane begins with columns that are still in the cache. */
    for (int64_t block = end_of(space.blocks) - 1; block >= space.blocks.first; block--) {
        KERNEL(columns_to_modes)(&space, block);
        keep_messages_moving(&space);
    }
}
