/* The arrays that a snapshot or a slice can hold. */
#pragma once

#include "io/hdf5_types.h"
#include "physics/flow.h"

/* Which sampling of the flow yields an array. */
typedef enum { FROM_STATE, FROM_GRADIENTS, FROM_PRESSURE, FROM_SUBGRID, FROM_CURRENT } Source;

typedef struct {
    const char *name;
    OutputField field; /* the choice that asks for it */
    Source source;
    /* A component of the state or the current, a Derived, or MAX_COMPONENTS f + g of a stress. */
    int which;
    const char *vector; /* if set, this and the next two are its components */
} Quantity;

enum { MAX_QUANTITIES = MAX_COMPONENTS + 24 + AXES * MAX_SCALARS };

/* The components of the state come first, in their order. */
typedef struct {
    int count;
    Quantity item[MAX_QUANTITIES];
} Quantities;

/* All that a run of this case can write. */
Quantities quantities_of(const Case *settings);

/* `fields` is a mask of OutputField. */
static inline bool quantity_chosen(const Quantity *quantity, unsigned fields) {
    return fields & 1U << quantity->field;
}

/* Those among them that `fields` chooses. */
Quantities quantities_chosen(const Case *settings, unsigned fields);

bool quantities_need(const Quantities *list, Source source);

/* Shows `visit` each z plane of each of `wanted`, by its index there, as values[y * nx + x].
 * Several threads call it at once. Collective. */
typedef void QuantityVisitor(void *context, int index, int64_t z, const real *values);
Status quantities_sample(Flow *flow, const Quantities *wanted, QuantityVisitor *visit,
                         void *context);

/* Likewise on the grid of `coarse`, from analysis/truncation.h. The pressure is the truncated one
 * of `flow`, the subgrid stress lies between the two, and the rest follows from the coarse state.
 */
Status quantities_sample_truncated(Flow *flow, Flow *coarse, const Quantities *wanted,
                                   QuantityVisitor *visit, void *context);

/* What output.precision stores them as. */
Hdf5Type quantities_type(const Case *settings);

/* About the size of a file that holds `fields` at `points` points. */
int64_t quantities_file_bytes(const Case *settings, unsigned fields, int64_t points);
