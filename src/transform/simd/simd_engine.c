#include "transform/simd/simd_engine.h"

#include <omp.h>
#include <stdatomic.h>

#include "base/memory.h"
#include "transform/simd/flat_pencils.h"

/* Threads take this many neighbouring pencils at a time, and prefetch from one to the next. */
enum { PENCILS_PER_SHARE = 16 };

/* A z plane needs an x line for each field in every thread, and the columns of each multiplied
 * field in the first thread of a group. A pencil needs one z line, and room for its fields; under
 * shear, also for the phases of each direction. */
static int64_t scratch_bytes(const EngineSpec *spec, int thread) {
    const Slab *slab = &spec->slab;
    const int64_t columns =
        thread < exchange_planes_at_once(spec) ? slab->blocks * column_stride(spec) : 0;
    const int64_t plane =
        spec->physical * line_stride(spec->n[X]) + max_int(1, spec->multiplied) * columns;
    const int64_t lines = slab->box.sheared ? 3 : 1;
    const int64_t pencil = lines * line_stride(spec->n[Z]) + spec->exchanged * slab->pencil_length;
    return max_int(plane, pencil) * slab_value_bytes(slab);
}

static int64_t whole_plane_reals(const EngineSpec *spec, int fields) {
    return plane_stride(spec) * fields * exchange_planes_at_once(spec);
}

static int64_t bytes(const EngineSpec *spec, int node_ranks) {
    int64_t total = exchange_bytes(spec, node_ranks) +
                    whole_plane_reals(spec, spec->physical) * (int64_t)sizeof(real);
    for (int thread = 0; thread < spec->slab.team.threads; thread++)
        total += scratch_bytes(spec, thread) + strip_map_bytes(spec);
    return total;
}

/* plane.h has the layout of a batch, and slab.h that of a pencil. */
static void locate_modes(SimdEngine *engine) {
    const EngineSpec *spec = &engine->base.spec;
    const int64_t *top = spec->slab.box.max_mode, lanes = spec->slab.lanes;
    const int64_t value_bytes = slab_value_bytes(&spec->slab);
    engine->batch_offsets = allocate(spec->n[X], sizeof *engine->batch_offsets);
    engine->pencil_offsets = allocate(spec->n[Z], sizeof *engine->pencil_offsets);
    for (int64_t m = -top[X]; m <= top[X]; m++)
        engine->batch_offsets[engine->plan[X].entry_of_mode[m]] =
            (llabs(m) / lanes * column_stride(spec) + (m < 0 ? lanes : 0) + llabs(m) % lanes) *
            value_bytes;
    for (int64_t m = -top[Z]; m <= top[Z]; m++)
        engine->pencil_offsets[engine->plan[Z].entry_of_mode[m]] = m * value_bytes;
}

static Status create(const EngineSpec *wanted, Engine **made) {
    SimdEngine *engine = allocate(1, sizeof *engine);
    *made = &engine->base;
    engine->base = (Engine){.backend = &simd_backend, .spec = *wanted};
    const EngineSpec *spec = &engine->base.spec;
    const Team *team = &spec->slab.team;
    for (int axis = 0; axis < AXES; axis++)
        engine->plan[axis] = fft_plan_create(spec->n[axis]);
    locate_modes(engine);
    engine->strip_maps = allocate(team->threads, sizeof *engine->strip_maps);
    engine->scratch = allocate(team->threads, sizeof *engine->scratch);
#pragma omp parallel for num_threads(team->threads) schedule(static, 1)
    for (int thread = 0; thread < team->threads; thread++) /* each in the memory nearest to it */
        engine->scratch[thread] = allocate_large(scratch_bytes(spec, thread), 1);
    for (int thread = 0; thread < team->threads; thread++)
        TRY(team_agree(team, allocated(engine->scratch[thread], scratch_bytes(spec, thread))));
    TRY(exchange_create(spec, &engine->exchange));
    for (int thread = 0; thread < team->threads; thread++)
        engine->strip_maps[thread] = strip_map_create(&engine->exchange, &engine->plan[Y]);
    engine->head_start = head_start_create(&engine->exchange);
    engine->base.plane_count = engine->exchange.slots.count;
    return SUCCESS;
}

static void destroy(Engine *base) {
    SimdEngine *engine = (SimdEngine *)base;
    head_start_destroy(&engine->head_start);
    exchange_destroy(&engine->exchange);
    for (int thread = 0; thread < base->spec.slab.team.threads; thread++) {
        free(engine->scratch[thread]);
        strip_map_destroy(&engine->strip_maps[thread]);
    }
    for (int axis = 0; axis < AXES; axis++)
        fft_plan_destroy(&engine->plan[axis]);
    free(engine->scratch);
    free(engine->strip_maps);
    free(engine->batch_offsets);
    free(engine->pencil_offsets);
    free(engine);
}

/* A thread begins with the pencils whose memory it touched first, in fields_create(). When those
 * are done it helps the other threads with theirs. */
static void visit_part(SimdEngine *engine, const PencilWork *work, int parts, int part) {
    const Slab *slab = &engine->base.spec.slab;
    const PencilSelection selection = pencils_selected(slab, work);
    PencilKernel *kernel = slab->box.n[Z] == 1 ? KERNEL_FOR(slab->isa, flat_pencils)
                                               : KERNEL_FOR(slab->isa, simd_pencils);
    const int threads = slab->team.threads;
    struct {
        _Alignas(CACHE_LINE_BYTES) atomic_llong shares;
    } *taken = scratch_take(slab->team.scratch, threads, sizeof *taken);
#pragma omp parallel num_threads(threads)
    for (int distance = 0; distance < threads; distance++) {
        const int thread = omp_get_thread_num(), owner = (thread + distance) % threads;
        const Range own = pencils_of_part(selection.count, threads, owner, parts, part);
        const int64_t shares = divide_up(own.count, PENCILS_PER_SHARE);
        for (int64_t i = 0; (i = atomic_fetch_add(&taken[owner].shares, 1)) < shares;) {
            const Range share = range_share(own.count, shares, i);
            kernel(engine, work, &selection, (Range){own.first + share.first, share.count}, thread);
            if (thread == 0)
                head_start_progress(&engine->head_start);
        }
    }
    scratch_return(slab->team.scratch, taken);
}

static void visit_pencils(Engine *base, const PencilWork *work) {
    SimdEngine *engine = (SimdEngine *)base;
    exchange_select(&engine->exchange, base->pass);
    const int parts = head_start_begin(&engine->head_start, work);
    for (int part = 0; part < parts; part++) {
        visit_part(engine, work, parts, part);
        head_start_send(&engine->head_start, part);
    }
    const double done = MPI_Wtime();
    head_start_finish(&engine->head_start);
    const double waited = MPI_Wtime() - done;
    base->times.exchange += waited;
    base->times.pencils -= waited;
}

static void work_on_plane(void *context, int64_t index, ThreadGroup group) {
    const PlaneTask *task = context;
    KERNEL_FOR(task->engine->base.spec.slab.isa, simd_plane)(task, index, group);
}

static void run_planes(SimdEngine *engine, const Route *route, const PlaneJob *job) {
    Engine *base = &engine->base;
    exchange_select(&engine->exchange, base->pass);
    exchange_run(&engine->exchange, route, job, &base->times);
    base->returned_offset = base->spec.slab.box.shear_offset;
}

static void multiply(Engine *base, const Route *route, const PointWork *work) {
    PlaneTask task = {(SimdEngine *)base, route, .points = work};
    const PlaneJob job = {work_on_plane, &task, base->spec.slab.team.threads, .any_rank = true};
    run_planes(task.engine, route, &job);
}

static void visit_planes(Engine *base, const Route *route, const PlaneWork *work) {
    PlaneTask task = {(SimdEngine *)base, route, .whole = work};
    const PlaneJob job = {work_on_plane, &task,
                          .threads = work->main_thread_only ? 1 : base->spec.slab.team.threads};
    task.whole_planes =
        scratch_take(base->spec.slab.team.scratch,
                     whole_plane_reals(&base->spec, route_physical_fields(route)), sizeof(real));
    run_planes(task.engine, route, &job);
    scratch_return(base->spec.slab.team.scratch, task.whole_planes);
}

const Backend simd_backend = {bytes, create, destroy, visit_pencils, multiply, visit_planes};
