/* Trips that no engine rounds. One with too little room for their fields takes them in passes. */
#include "transform/backend.h"

int engine_exact_passes(const Engine *engine, const Route *route) {
    const int64_t fields = min_int(max_int(route->sent, route->returned), engine->spec.exchanged);
    int passes = 1;
    while (exact_fields_held(&engine->spec, passes) < fields)
        passes++;
    return passes;
}

void engine_sample(Engine *engine, const Route *route, PencilVisitor *send, void *context,
                   const PlaneWork *work) {
    for (ExactPass pass = {0, engine_exact_passes(engine, route)}; pass.number < pass.count;
         pass.number++) {
        engine_visit_pencils(
            engine,
            &(PencilWork){.sent = route->sent, .visit = send, .context = context, .pass = pass});
        engine_visit_planes(engine, route, work);
    }
}

typedef struct {
    const Slab *slab;
    int count;
    bool last;
    Field earlier[ENGINE_MAX_FIELDS]; /* the sums of the passes before */
    PencilVisitor *receive;
    void *context;
} Analysis;

static void add_pass(void *context, Pencil *pencil) {
    const Analysis *analysis = context;
    const Slab *slab = analysis->slab;
    const int64_t offset = slab_pencil_offset(slab, pencil->block, pencil->plane);
    const int64_t reals =
        slab_pencil_mz(slab, pencil->block, pencil->plane).count * 2 * slab->lanes;
    for (int field = 0; field < analysis->count; field++) {
        real *sum = analysis->earlier[field].values + offset, *part = pencil->returned[field];
#pragma omp simd
        for (int64_t i = 0; i < reals; i++)
            part[i] = sum[i] += part[i];
    }
    if (analysis->last)
        analysis->receive(analysis->context, pencil);
}

Status engine_analyse(Engine *engine, int count, const PlaneWork *fill, PencilVisitor *receive,
                      void *context) {
    const Route route = route_direct(0, count);
    const int passes = engine_exact_passes(engine, &route);
    Analysis analysis = {&engine->spec.slab, passes > 1 ? count : 0, .receive = receive,
                         .context = context};
    const Status status = fields_create(analysis.slab, analysis.count, analysis.earlier);
    for (int pass = 0; pass < passes && !failed(status); pass++) {
        engine->pass = (ExactPass){pass, passes};
        engine->contents = (EngineContents){0};
        engine->backend->visit_planes(engine, &route, fill);
        analysis.last = pass == passes - 1;
        engine_visit_pencils(
            engine, &(PencilWork){.returned = count, .visit = add_pass, .context = &analysis});
    }
    fields_destroy(analysis.count, analysis.earlier);
    return status;
}
