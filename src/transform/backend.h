/* What an engine implements. Its own struct begins with an Engine. */
#pragma once

#include "transform/engine.h"

typedef struct {
    PointVisitor *visit;
    const void *context;
    real *peaks; /* one vector for each thread, PEAK_STRIDE apart */
} PointWork;

typedef struct {
    int64_t (*bytes)(const EngineSpec *spec, int node_ranks);
    Status (*create)(const EngineSpec *spec, Engine **engine);
    void (*destroy)(Engine *engine);
    void (*visit_pencils)(Engine *engine, const PencilWork *work);
    void (*multiply)(Engine *engine, const Route *route, const PointWork *work);
    void (*visit_planes)(Engine *engine, const Route *route, const PlaneWork *work);
} Backend;

extern const Backend simd_backend, fftw_backend, focuss_backend;

struct Engine {
    const Backend *backend;
    EngineSpec spec;
    int64_t plane_count;
    EngineContents contents;
    ExactPass pass;         /* of the trip that is under way */
    double returned_offset; /* the shear_offset of what it returns; the spec has that of the next */
    EngineTimes times;
};

/* How many exact fields an engine has room for, if it takes their z planes in `passes` passes. */
static inline int exact_fields_held(const EngineSpec *spec, int passes) {
    const int64_t room = (int64_t)spec->exchanged * passes * spec->bits / REAL_BITS;
    return spec->bits == 0 ? spec->exchanged : (int)max_int(1, min_int(room, spec->exchanged));
}

enum { PEAK_STRIDE = 64 / sizeof(real) };

/* The pencils that `work` asks for, numbered in the order of memory. */
typedef struct {
    Range blocks, planes;
    int64_t count;
} PencilSelection;

PencilSelection pencils_selected(const Slab *slab, const PencilWork *work);

static inline Pencil pencil_numbered(const PencilSelection *selection, int64_t number, int thread) {
    return (Pencil){.block = selection->blocks.first + number / selection->planes.count,
                    .plane = selection->planes.first + number % selection->planes.count,
                    .thread = thread};
}

static inline int route_physical_fields(const Route *route) {
    return (int)max_int(route->inputs, route->products);
}

/* Reals from one field of a Plane to the next. The spare line keeps them out of step in the cache.
 */
static inline int64_t plane_stride(const EngineSpec *spec) {
    return round_up(spec->n[X] * spec->n[Y], PEAK_STRIDE) + PEAK_STRIDE;
}
