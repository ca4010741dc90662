/* The state at a few fixed points, straight from its modes.
 *
 * Along x and y the Fourier series is summed as it stands. Along z, each pencil is transformed to a
 * line with at least four points for its shortest wave, and interpolated there by B-splines, as in
 * particles/spline.h. Nothing passes through the engine, so its products stay where they are, and
 * only the sums cross between ranks. */
#pragma once

#include "physics/flow.h"
#include "transform/simd/fft_plan.h"

enum { PROBE_ORDER = 8, PROBED_AT_ONCE = AXES };

typedef struct {
    int64_t number;             /* in the user's list */
    double x, y, z;             /* within the box; z in spacings of the line */
    double height;              /* z / Lz as it was given, perhaps beyond the box */
    int32_t place[PROBE_ORDER]; /* of its stencil in a line */
    real weight[PROBE_ORDER];
    Twiddle next_block; /* exp(i kx x) grows by this from block to block */
} Probe;

typedef struct {
    const Flow *flow;
    int64_t count;
    Probe *probe; /* by rising z, so that neighbours read the same part of a line */
    FftPlan plan;
    int64_t *offsets;       /* of the modes of a pencil, for the plan */
    real *inverse_transfer; /* of the splines, for each |mz| */
    real *first_block;      /* exp(i kx x) in its lanes, for each probe */
    real *lag_phases;       /* [block][probe]: exp(-2 pi i lag z / Lz) in a sheared box, or NULL */
    real *room;             /* for each thread */
    double *rows;           /* [plane][number][component] */
    double *values;         /* [number][component] */
} Prober;

/* What a prober allocates on the rank of `slab`. */
int64_t prober_bytes(const Slab *slab, int components, int64_t count);

/* `xyz` holds finite positions, which may lie outside the box. prober_destroy() is safe on zeros.
 */
Prober prober_create(const Flow *flow, int64_t count, const double xyz[]);
void prober_destroy(Prober *prober);

/* Sets `values`, on every rank. Collective. */
void prober_sample(Prober *prober);

/* A thread's room: so many vectors for each probe, and then lines, and a pencil. */
enum { VECTORS_PER_PROBE = 2 + PROBED_AT_ONCE };

/* Sets a plane's share of `count` components, from `first` on. */
typedef void PlaneProber(const Prober *, int64_t plane, int first, int count, real *room);
DECLARE_KERNEL(PlaneProber, probe_plane);
