/* One z plane: inverse y, then band by band inverse x, the caller's work and forward x, and last
 * forward y. */
#include "transform/simd/plane.h"

static void prefetch_band(PlaneSpace *space, int64_t row) {
    const Route *route = space->route;
    prefetch_clear(&space->ahead);
    if (row >= end_of(space->bands) * BAND_ROWS)
        return;
    for (int field = 0; field < route_physical_fields(route); field++)
        for (int64_t block = 0; block < space->slab->blocks; block++)
            prefetch_add(&space->ahead, column_of(space, field, block) + row, 1, BAND_ROWS);
}

/* Each part of the lines goes to points, through the visitor and back while it is in the
 * first-level cache. */
static void multiply_band(PlaneSpace *space, const PlaneTask *task, Points *points, int64_t row) {
    const FftPlan *plan = &space->engine->plan[X];
    const Route *route = space->route;
    Prefetcher *ahead = &space->ahead;
    for (int i = 0; i < route->inputs; i++) {
        KERNEL(band_to_line)(space, i, row);
        KERNEL(fft_split)(plan, modes_in_line(plan, line_of(space, i)), line_of(space, i), ahead);
    }
    for (int part = 0; part < fft_parts(plan); part++) {
        for (int i = 0; i < route->inputs; i++)
            KERNEL(fft_part_to_points)
        (plan, part, line_of(space, i), (Slots){line_of(space, i), 1}, ahead);
        for (int i = 0; i < route_physical_fields(route); i++)
            points->field[i] = (real *)(line_of(space, i) + part * fft_part_length(plan));
        task->points->visit(task->points->context, points);
        for (int i = 0; i < route->products; i++)
            KERNEL(fft_part_from_points)
        (plan, part, (Slots){line_of(space, i), 1}, line_of(space, i), ahead);
    }
    for (int i = 0; i < route->products; i++) {
        KERNEL(fft_join)(plan, line_of(space, i), modes_in_line(plan, line_of(space, i)), ahead);
        KERNEL(band_from_line)(space, i, row);
    }
}

static void multiply_plane(PlaneSpace *space, const PlaneTask *task, int64_t z) {
    Points points = {.vectors = 2 * fft_part_length(&space->engine->plan[X]),
                     .z = z,
                     .peak = task->points->peaks + (int64_t)space->crew.thread * PEAK_STRIDE};
    for (int64_t band = space->bands.first; band < end_of(space->bands); band++) {
        prefetch_band(space, (band + 1) * BAND_ROWS);
        multiply_band(space, task, &points, band * BAND_ROWS);
        keep_messages_moving(space);
    }
}

static void wait_for_crew(Crew crew) {
    if (crew.size > 1) {
#pragma omp barrier
    }
}

static void visit_whole_plane(PlaneSpace *space, const PlaneTask *task, int64_t index, int64_t z) {
    const FftPlan *plan = &space->engine->plan[X];
    const int64_t stride = plane_stride(&space->engine->base.spec);
    const int fields = route_physical_fields(space->route);
    Plane plane = {.z = z, .index = index, .thread = space->crew.thread - space->crew.member};
    for (int i = 0; i < fields; i++)
        plane.field[i] = task->whole_planes + (plane.thread * fields + i) * stride;
    prefetch_clear(&space->ahead);
    for (int i = 0; i < space->route->inputs; i++)
        for (int64_t band = space->bands.first; band < end_of(space->bands); band++) {
            Complex *line = line_of(space, i);
            KERNEL(band_to_line)(space, i, band * BAND_ROWS);
            fft_to_points(plan, modes_in_line(plan, line), line, (Slots){line, 1}, &space->ahead);
            KERNEL(line_to_plane)(space, i, band * BAND_ROWS, plane.field[i]);
        }
    wait_for_crew(space->crew);
    if (space->crew.member == 0)
        task->whole->visit(task->whole->context, &plane);
    wait_for_crew(space->crew);
    for (int i = 0; i < space->route->products; i++)
        for (int64_t band = space->bands.first; band < end_of(space->bands); band++) {
            Complex *line = line_of(space, i);
            KERNEL(line_from_plane)(space, i, band * BAND_ROWS, plane.field[i]);
            fft_to_modes(plan, (Slots){line, 1}, line, modes_in_line(plan, line), &space->ahead);
            KERNEL(band_from_line)(space, i, band * BAND_ROWS);
        }
}

static void lay_out(const PlaneTask *task, int64_t index, Crew crew, PlaneSpace *space) {
    SimdEngine *engine = task->engine;
    const EngineSpec *spec = &engine->base.spec;
    const Slab *slab = &spec->slab;
    const int64_t lines = route_physical_fields(task->route) * line_stride(spec->n[X]);
    Strip *strips = engine->strips + (int64_t)crew.thread * slab->team.size;
    *space =
        (PlaneSpace){.engine = engine,
                     .slab = slab,
                     .route = task->route,
                     .crew = crew,
                     .blocks = range_share(slab->blocks, crew.size, crew.member),
                     .bands = range_share(divide_up(spec->n[Y], BAND_ROWS), crew.size, crew.member),
                     .strips = strips,
                     .strip_count = (int)min_int(slab->team.size, slab->plane_count),
                     .lines = (Complex *)engine->scratch[crew.thread],
                     .columns = (Complex *)engine->scratch[crew.thread - crew.member] + lines,
                     .line_stride = line_stride(spec->n[X]),
                     .column_stride = column_stride(spec)};
    for (int rank = 0; rank < space->strip_count; rank++)
        strips[rank] = exchange_strip(&engine->exchange, index, rank);
}

void KERNEL(simd_plane)(const PlaneTask *task, int64_t index, Crew crew) {
    const SimdEngine *engine = task->engine;
    const int64_t z = engine->plan[Z].point_in_slot[engine->exchange.slots.first + index];
    PlaneSpace space;
    lay_out(task, index, crew, &space);
    for (int64_t block = space.blocks.first; block < end_of(space.blocks); block++) {
        KERNEL(columns_to_points)(&space, block);
        keep_messages_moving(&space);
    }
    wait_for_crew(crew);
    if (task->whole)
        visit_whole_plane(&space, task, index, z);
    else
        multiply_plane(&space, task, z);
    wait_for_crew(crew);
    /* Backwards, so that the next plane begins with columns that are still in the cache. */
    for (int64_t block = end_of(space.blocks) - 1; block >= space.blocks.first; block--) {
        KERNEL(columns_to_modes)(&space, block);
        keep_messages_moving(&space);
    }
}
