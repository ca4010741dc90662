/* Three fields at any points, though no field exists whole in physical space.
 *
 * Points stay with the rank that has them. It sends each point's stencil to the owners of the z
 * planes in it, which are the stencil's layers. The engine shows each owner its planes, and the
 * owner returns the sums over x and y. Those are added in the order of the layers, so no bit
 * depends on ranks or threads.
 *
 * A rank has room for a little more than its even share of the stencils. Where points crowd into a
 * few planes they are taken in several passes, each with its own transforms. */
#pragma once

#include "particles/cell_sort.h"
#include "transform/engine.h"

typedef struct {
    Engine *engine;
    const Slab *slab;
    const Vertical *vertical;
    Spline spline;
    CellSort sort;
    int64_t most_points;  /* on any rank */
    int64_t *plane_z;     /* of all planes, rank by rank, in the order in which each visits them */
    int64_t *first_plane; /* of each rank in that list; the last entry is nz */

    /* Of this rank's points, in sorted order: the corners of their stencils, and later the sums. */
    Triple *sorted;
    int32_t *slot; /* of each point in that order */

    /* Of the stencils that reach this rank's planes: their corners, and later the planes' sums. */
    Triple *guests;
    int64_t guest_room;
    int64_t *guest_start; /* [layer][rank][plane]; the last entry is their count */
} Interpolator;

/* What a rank allocates, with `total` points shared evenly among the ranks. Not collective. */
double interpolator_bytes(const Team *team, int64_t nz, int order, int64_t total);

/* `engine` has the grid `n`. Collective. interpolator_destroy() is safe after a failure. */
Status interpolator_create(Engine *engine, const int64_t n[AXES], const Slab *slab,
                           const Vertical *vertical, int order, int64_t total, Interpolator *self);
void interpolator_destroy(Interpolator *self);

/* Which three fields: `load` points field[i] at a pencil of each, its own or pencil->sent[i]. */
typedef struct {
    void (*load)(void *context, Pencil *pencil, const real *field[AXES]);
    void *context;
    /* Optional: fills the engine with the `returned` fields that `load` needs. */
    void (*prepare)(void *context);
    int returned;
    /* Optional: if the engine holds this sender's fields, interpolator_send() has made them. */
    const void *sender;
} FieldSource;

/* Fills the sent pencils with the spline coefficients of the source's fields. */
void interpolator_send(const Interpolator *self, const FieldSource *source, Pencil *pencil);

/* Replaces each position with the fields' values there. Collective. */
void interpolate(Interpolator *self, const FieldSource *source, Triple *points, int64_t count);
