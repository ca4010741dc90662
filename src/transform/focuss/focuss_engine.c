/* Kulkarni's method. Fields keep their true Fourier modes, so the equations are those of an even
 * grid, and only the transform along z differs: the NFFT one way, and FOCUSS the other. An ordinary
 * engine inside this one does x, y and the exchange; pencil_solver.h says how it carries z. */
#include <string.h>

#include "base/memory.h"
#include "transform/backend.h"
#include "transform/focuss/pencil_solver.h"

typedef struct {
    Engine base;
    Engine *inner;
    PencilSolver *solvers;           /* [thread] */
    real *pencils;                   /* [thread][field] */
    double scale[ENGINE_MAX_FIELDS]; /* of each returned field */
    bool warned;
} FocussEngine;

static EngineSpec carrier_spec(const EngineSpec *spec) {
    int64_t points = spec->n[Z] | 1;
    while (spec->kind == ENGINE_SIMD && !size_is_smooth(points))
        points += 2;
    EngineSpec carrier = *spec;
    Box box = spec->slab.box;
    carrier.n[Z] = box.n[Z] = box.product_n[Z] = points;
    box.max_mode[Z] = points / 2;
    box.stretch = 1;
    carrier.slab = slab_of(&box, &spec->slab.team, spec->slab.isa);
    return carrier;
}

static int64_t scratch_reals(const EngineSpec *spec) {
    return spec->exchanged * slab_pencil_reals(&spec->slab);
}

static int64_t bytes(const EngineSpec *spec, int node_ranks) {
    const EngineSpec carrier = carrier_spec(spec);
    const int64_t factor = spec->n[Z] * spec->n[Z] * (int64_t)sizeof(double complex);
    return engine_bytes(&carrier, node_ranks) +
           spec->slab.team.threads * (factor + scratch_reals(spec) * (int64_t)sizeof(real));
}

static Status create(const EngineSpec *spec, Engine **made) {
    FocussEngine *engine = allocate(1, sizeof *engine);
    *made = &engine->base;
    engine->base = (Engine){.backend = &focuss_backend, .spec = *spec};
    const EngineSpec carrier = carrier_spec(spec);
    TRY(engine_create(&carrier, &engine->inner));
    engine->base.plane_count = engine->inner->plane_count;
    const int threads = spec->slab.team.threads;
    engine->pencils = allocate(threads * scratch_reals(spec), sizeof(real));
    engine->solvers = allocate(threads, sizeof *engine->solvers);
    for (int thread = 0; thread < threads; thread++)
        engine->solvers[thread] =
            pencil_solver_create(&engine->base.spec.slab, &engine->inner->spec.slab);
    return SUCCESS;
}

static void destroy(Engine *base) {
    FocussEngine *engine = (FocussEngine *)base;
    for (int thread = 0; engine->solvers && thread < base->spec.slab.team.threads; thread++)
        pencil_solver_destroy(&engine->solvers[thread]);
    engine_destroy(engine->inner);
    free(engine->solvers);
    free(engine->pencils);
    free(engine);
}

/* The caller's work, whichever kind it is, while the inner engine visits. */
typedef struct {
    FocussEngine *engine;
    const PencilWork *pencils;
    const PlaneWork *planes;
    const Route *route;
    const PointWork *points;
} Relay;

static void relay_pencil(void *context, Pencil *carried) {
    const Relay *relay = context;
    const FocussEngine *engine = relay->engine;
    const EngineSpec *spec = &engine->base.spec;
    PencilSolver *solver = &engine->solvers[carried->thread];
    Pencil pencil = *carried;
    for (int i = 0; i < spec->exchanged; i++)
        pencil.returned[i] = pencil.sent[i] = engine->pencils +
                                              pencil.thread * scratch_reals(spec) +
                                              i * slab_pencil_reals(&spec->slab);
    for (int i = 0; i < relay->pencils->returned; i++)
        pencil_from_carrier(solver, carried->returned[i], engine->scale[i], pencil.returned[i]);
    relay->pencils->visit(relay->pencils->context, &pencil);
    for (int i = 0; i < relay->pencils->sent; i++)
        pencil_to_carrier(solver, pencil.sent[i], carried->sent[i]);
}

static void warn_once_if_unconverged(FocussEngine *engine) {
    const Team *team = &engine->base.spec.slab.team;
    bool unconverged = false;
    for (int thread = 0; thread < team->threads; thread++)
        unconverged |= engine->solvers[thread].unconverged;
    if (engine->warned || team_max(team, unconverged) == 0)
        return;
    engine->warned = true;
    log_warning(team->log,
                "FOCUSS has not converged on some lines, so from here on the flow may be too "
                "wide-band for it; compare with grid.stretch_method = mapped");
}

static void visit_pencils(Engine *base, const PencilWork *work) {
    FocussEngine *engine = (FocussEngine *)base;
    PencilWork relayed = *work;
    relayed.visit = relay_pencil;
    relayed.context = &(Relay){.engine = engine, .pencils = work};
    engine_visit_pencils(engine->inner, &relayed);
    if (work->returned > 0)
        warn_once_if_unconverged(engine);
}

typedef struct {
    int64_t reals;
    int fields;
    double (*peak)[ENGINE_MAX_FIELDS]; /* of each thread */
} PeakSearch;

static void raise_peaks(void *context, Pencil *pencil) {
    const PeakSearch *search = context;
    double *peak = search->peak[pencil->thread];
    for (int i = 0; i < search->fields; i++)
        for (int64_t at = 0; at < search->reals; at++)
            peak[i] = fmax(peak[i], fabs(pencil->returned[i][at]));
}

/* Most lines are tiny beside the largest, and need few passes or none. */
static void find_scales(FocussEngine *engine, int fields) {
    const Slab *slab = &engine->inner->spec.slab;
    PeakSearch search = {slab_pencil_reals(slab), fields,
                         scratch_take(slab->team.scratch, slab->team.threads, sizeof *search.peak)};
    engine_visit_pencils(
        engine->inner, &(PencilWork){.returned = fields, .visit = raise_peaks, .context = &search});
    for (int i = 0; i < fields; i++) {
        for (int thread = 1; thread < slab->team.threads; thread++)
            search.peak[0][i] = fmax(search.peak[0][i], search.peak[thread][i]);
        engine->scale[i] = team_max(&slab->team, search.peak[0][i]);
    }
    scratch_return(slab->team.scratch, search.peak);
}

/* The carrier's spare planes hold zeros, whose products are zeros at any z. */
static void relay_points(const void *context, const Points *carried) {
    const Relay *relay = context;
    Points points = *carried;
    points.z = min_int(points.z, relay->engine->base.spec.n[Z] - 1);
    relay->points->visit(relay->points->context, &points);
}

static void multiply(Engine *base, const Route *route, const PointWork *work) {
    FocussEngine *engine = (FocussEngine *)base;
    const Relay relay = {.engine = engine, .points = work};
    engine->inner->backend->multiply(engine->inner, route,
                                     &(PointWork){relay_points, &relay, work->peaks});
    base->times.bytes_sent = engine->inner->times.bytes_sent;
    find_scales(engine, route->returned);
}

static void relay_plane(void *context, const Plane *plane) {
    const Relay *relay = context;
    const int64_t *n = relay->engine->base.spec.n;
    if (plane->z < n[Z])
        relay->planes->visit(relay->planes->context, plane);
    else
        for (int i = 0; i < relay->route->products; i++)
            memset(plane->field[i], 0, (size_t)(n[X] * n[Y]) * sizeof(real));
}

static void visit_planes(Engine *base, const Route *route, const PlaneWork *work) {
    FocussEngine *engine = (FocussEngine *)base;
    Relay relay = {.engine = engine, .planes = work, .route = route};
    engine_visit_planes(engine->inner, route,
                        &(PlaneWork){relay_plane, &relay, work->main_thread_only});
    find_scales(engine, route->returned);
}

const Backend focuss_backend = {bytes, create, destroy, visit_pencils, multiply, visit_planes};
