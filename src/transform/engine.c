#include "transform/engine.h"

#include <assert.h>

#include "base/memory.h"
#include "transform/backend.h"
#include "transform/simd/strip_layout.h"

Route route_direct(int sent, int returned) {
    Route route = {.sent = sent,
                   .inputs = sent,
                   .products = returned,
                   .returned = returned,
                   .terms = returned};
    for (int i = 0; i < sent; i++)
        route.input[i] = (struct RouteInput){AS_IS, i};
    for (int i = 0; i < returned; i++)
        route.term[i] = (struct RouteTerm){i, AS_IS, i};
    return route;
}

PencilSelection pencils_selected(const Slab *slab, const PencilWork *work) {
    PencilSelection selection = {.blocks = {0, slab->blocks}, .planes = {0, slab->planes.count}};
    if (work->blocks.count > 0)
        selection.blocks = work->blocks;
    if (work->max_my > 0) {
        const int64_t first = max_int(0, -work->max_my - slab_mode_y(slab, 0));
        const int64_t end = min_int(slab->planes.count, work->max_my + 1 - slab_mode_y(slab, 0));
        selection.planes = (Range){first, max_int(0, end - first)};
    }
    selection.count = selection.blocks.count * selection.planes.count;
    return selection;
}

static const Backend *backend_of(const EngineSpec *spec) {
    if (box_needs_focuss(&spec->slab.box))
        return &focuss_backend;
    return spec->kind == ENGINE_FFTW ? &fftw_backend : &simd_backend;
}

bool engine_simd_supports(const int64_t n[AXES]) {
    return size_is_smooth(n[X]) && size_is_smooth(n[Y]) && size_is_smooth(n[Z]);
}

int64_t engine_bytes(const EngineSpec *spec, int node_ranks) {
    return backend_of(spec)->bytes(spec, node_ranks);
}

/* FFTW sends whole planes, which are larger. */
int64_t engine_crossing_bytes(const EngineSpec *spec, const Route *route, int node_ranks) {
    const Team *team = &spec->slab.team;
    const int first = team->rank / node_ranks * node_ranks;
    const Range lowest = range_share(spec->n[Z], team->size, first);
    const Range highest =
        range_share(spec->n[Z], team->size, min_int(first + node_ranks, team->size) - 1);
    const StripSize size = strip_size_of(&spec->slab, spec->bits, spec->slab.planes);
    return (spec->n[Z] - (highest.first + highest.count - lowest.first)) *
           (strip_bytes(size, route->sent) + strip_bytes(size, route->returned));
}

Status engine_create(const EngineSpec *spec, Engine **engine) {
    const Status status = backend_of(spec)->create(spec, engine);
    if (failed(status)) {
        engine_destroy(*engine);
        *engine = NULL;
    }
    return status;
}

void engine_destroy(Engine *engine) {
    if (engine)
        engine->backend->destroy(engine);
}

void engine_set_shear_offset(Engine *engine, double offset) {
    engine->spec.slab.box.shear_offset = offset;
}

void engine_visit_pencils(Engine *engine, const PencilWork *work) {
    const double start = MPI_Wtime();
    if (work->sent > 0) {
        assert(work->returned == 0 || work->pass.count == engine->pass.count);
        engine->pass = work->pass;
    }
    engine->backend->visit_pencils(engine, work);
    if (work->sent > 0)
        engine->contents = (EngineContents){.sender = work->sender};
    engine->times.pencils += MPI_Wtime() - start;
}

double engine_multiply(Engine *engine, const Route *route, PointVisitor *visit,
                       const void *context) {
    const int64_t lanes = (int64_t)engine->spec.slab.team.threads * PEAK_STRIDE;
    real *peaks = scratch_take(engine->spec.slab.team.scratch, lanes, sizeof *peaks);
    engine->backend->multiply(engine, route, &(PointWork){visit, context, peaks});
    engine->contents.multiplied = true;
    double peak = 0;
    for (int64_t lane = 0; lane < lanes; lane++)
        peak = fmax(peak, peaks[lane]);
    scratch_return(engine->spec.slab.team.scratch, peaks);
    return peak;
}

void engine_visit_planes(Engine *engine, const Route *route, const PlaneWork *work) {
    if (route->sent == 0) {
        assert(engine_exact_passes(engine, route) == 1);
        engine->pass = (ExactPass){0, 1};
    }
    engine->backend->visit_planes(engine, route, work);
    engine->contents = (EngineContents){0};
}

double engine_epsilon(const Engine *engine) {
    const int bits = engine->spec.bits;
    return bits == 0 ? REAL_EPSILON : ldexp(1, 1 - part_bits(bits == 32 ? WORD_64 : WORD_24));
}

/* The longer side has more waves, for the same wavenumber, up to a limit. */
int64_t engine_exact_waves(const Box *box, int axis) {
    enum { WAVES = 8, MOST_WAVES = 32 };
    return llround(fmin(WAVES * fmax(box->dk[X], box->dk[Y]) / box->dk[axis], MOST_WAVES));
}

EngineContents engine_contents(const Engine *engine) {
    return engine->contents;
}

int64_t engine_plane_count(const Engine *engine) {
    return engine->plane_count;
}

EngineTimes engine_times(const Engine *engine) {
    return engine->times;
}
