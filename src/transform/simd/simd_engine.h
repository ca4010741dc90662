/* The fast engine. It transforms only the lines that hold kept modes, and does all that it can to a
 * pencil, or to a plane, while that is in the cache. docs/architecture.md has the whole picture. */
#pragma once

#include "transform/simd/head_start.h"
#include "transform/simd/strip_map.h"

typedef struct {
    Engine base;
    FftPlan plan[AXES];
    int64_t *batch_offsets, *pencil_offsets; /* for the Modes of the x and z passes */
    Exchange exchange;
    HeadStart head_start;
    real **scratch;       /* of each thread */
    StripMap *strip_maps; /* of each thread */
} SimdEngine;

/* Sizes in a thread's scratch space, in vectors of complex numbers. The padding keeps neighbouring
 * arrays from competing for the same places in the cache, and a load from one from waiting for a
 * recent store to the same address modulo 4096 in another. */
static inline int64_t line_stride(int64_t n) {
    return (fft_line_room(n) + 5) | 1;
}

/* The x pass takes 2 * lanes rows at a time. */
static inline int64_t column_stride(const EngineSpec *spec) {
    return fft_line_room(round_up(spec->n[Y], 2 * spec->slab.lanes)) + 1;
}

/* One thread's work on the pencils `numbers` of the selection. */
typedef void PencilKernel(const SimdEngine *engine, const PencilWork *work,
                          const PencilSelection *selection, Range numbers, int thread);
DECLARE_KERNEL(PencilKernel, simd_pencils);

/* Either `points` or `whole` is set. */
typedef struct {
    SimdEngine *engine;
    const Route *route;
    const PointWork *points;
    const PlaneWork *whole;
    real *whole_planes; /* [group][field] */
} PlaneTask;

/* One thread's share of a plane, counted from this rank's first. */
typedef void PlaneKernel(const PlaneTask *task, int64_t index, ThreadGroup group);
DECLARE_KERNEL(PlaneKernel, simd_plane);
