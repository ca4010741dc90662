/* Fields as the caller's arrays: doubles at the points of a run of consecutive z planes on each
 * rank. An engine deals out the planes in an order of its own, so they travel between the two.
 * All is collective but arrays_own_planes() and arrays_find_bad_value(). */
#pragma once

#include "io/quantities.h"
#include "physics/flow.h"

/* Set `flow`, and start the rest from zeros. */
typedef struct {
    Flow *flow;
    int *visitor;   /* [z]: the rank whose engine visits the plane; found at the first use */
    int64_t *place; /* [z]: its index among those that this rank visits for others */
    int64_t foreign_planes;
    bool has_warned[MAX_UNKNOWNS]; /* of what the unknown lost when it was set */
    struct Retired *retired;
} Arrays;

void arrays_destroy(Arrays *arrays);

/* Call it when the flow has been made anew. */
void arrays_forget_flow(Arrays *arrays);

/* Frees the memory of an array from allocate_large(), but its addresses only in arrays_destroy(): a
 * program may have kept a view of it, which should then read zeros and not crash. */
void arrays_retire(Arrays *arrays, double *values, int64_t count);

Range arrays_own_planes(const Case *settings, const Team *team);

/* Fills values[quantity][z][y][x]. */
Status arrays_get(Arrays *arrays, const Quantities *wanted, double *values);

/* Likewise on the grid of output.snapshot_n, whose planes the ranks share in the same way. */
Status arrays_get_truncated(Flow *flow, const Quantities *wanted, double *values);

/* Transforms up to three arrays, and shows `visit` their kept modes, as the returned pencils. */
Status arrays_transform(Arrays *arrays, int count, const double *const values[],
                        PencilVisitor *visit, void *context);

/* Fails, naming the point, if a value of this rank's array is missing or not finite. */
Status arrays_find_bad_value(const Flow *flow, const char *name, const double *values);

/* Fails if this rank's values, of a vector's component along `axis`, point out of a plane flow. */
Status arrays_check_in_plane(const Flow *flow, const char *name, int axis, const double *values);
