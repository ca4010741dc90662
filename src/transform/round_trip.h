/* Nonlinear terms, as one round trip through an engine. Each equation brings its own Products; they
 * travel together, and are dealiased here. */
#pragma once

#include "spectral/phase_shift.h"
#include "spectral/vertical.h"
#include "transform/engine.h"
#include "transform/tally.h"

/* Exact phase shifts take each field of the parts through the engine twice. */
enum { MAX_PRODUCT_PARTS = 12, MAX_PRODUCT_FIELDS = ENGINE_MAX_FIELDS / 2 };

/* Some points of the grid: `vectors` aligned vectors of each input and product, of all the parts. A
 * part may read any input, and add to the products of the parts before it. A part that is alone
 * finds its products in the place of its inputs, so it reads a point before it writes there. */
typedef struct {
    const real *input[MAX_PRODUCT_FIELDS];
    real *product[MAX_PRODUCT_FIELDS];
    int64_t vectors, lanes;
    real *shared; /* one more field, which a part that is not alone may fill for those after it */
    PointTally *tally; /* the part's own, for any quantity whose mean and peak it wants known */
    real inverse_spacing[AXES]; /* of the user's grid */
    real *crossing_rate; /* a vector, whose lanes a part may raise to its speed over spacing */
} Batch;

typedef struct Products Products;

/* `sent` and `returned` begin with the part's own fields; `state` and `d_dt` hold all components.
 */
typedef struct {
    /* Fills each sent pencil, or points it at one of the state. */
    void (*load)(const Products *, const PencilPlace *, real *const state[], real *sent[]);
    void (*multiply)(const Products *, const Batch *);
    /* Forms the term within the returned pencils, and points the part's own d_dt at it. */
    void (*collect)(const Products *, const PencilPlace *, real *const returned[], real *d_dt[]);
} ProductKernels;

struct Products {
    const ProductKernels *kernels[ISA_AVX512 + 1];
    Route route;           /* with its own fields numbered from 0 */
    int component;         /* the first of the state whose equation it belongs to */
    int form;              /* for kernels that have several */
    double constant[AXES]; /* for kernels that need any */
    /* Of a part that adds to the velocity's products: the same part, for another form of those. */
    Products (*in_form)(Products part, int form);
    /* A part may build on earlier ones. Its first `borrowed_inputs` inputs then come from fields
     * that they send, and it adds to their products from `first_joined` on. Both are numbered among
     * the fields of all parts. */
    int borrowed_inputs, first_joined;
    int first_sent, first_input, first_product, first_returned; /* among the fields of all parts */
};

/* Start from zeros. */
typedef struct {
    int count;
    Products part[MAX_PRODUCT_PARTS];
    Route route; /* of all the parts */
} ProductList;

void products_append(ProductList *list, Products part);

typedef struct {
    ProductList products;
    Route route; /* what the engine sees */
    const Slab *slab;
    const Vertical *vertical;
    int64_t grids; /* 2 with exact phase shifts, else 1 */
    bool in_place; /* whether the parts can multiply without copies of their inputs */
    PhaseShift shift;
    PointTally *tallies; /* [thread][part], of the last products */
    /* With cycled shifts, the points lie this many quarters of a cell further along every axis, and
     * the products are multiplied by `weight`. Otherwise these stay 0 and 1. */
    int quarters;
    real weight;
    ExactPass pass; /* zeros, but in an exact share */
} RoundTrip;

Route round_trip_route(const ProductList *products, const Box *box);

RoundTrip round_trip_create(const ProductList *products, const Slab *slab,
                            const Vertical *vertical);
void round_trip_destroy(RoundTrip *trip);

/* With cycled shifts, moves the points to `quarters` modulo a cell, for the next fields to be
 * loaded. Products must be received by a trip that lies where theirs did. */
void round_trip_move(RoundTrip *trip, int64_t quarters);

/* Products that are free of aliases are the sum of this many shares, each a trip of its own: two
 * with cycled shifts, of which the first lies where `trip` does, and otherwise `trip` alone. A
 * share borrows the tables of `trip`, and is not destroyed. */
int round_trip_shares(const RoundTrip *trip);
RoundTrip round_trip_share(const RoundTrip *trip, int share);

/* Likewise, for products that the engine must not round either, which may take more shares. */
int round_trip_exact_shares(const RoundTrip *trip, const Engine *engine);
RoundTrip round_trip_exact_share(const RoundTrip *trip, const Engine *engine, int share);

/* The three legs of engine.h. The second is collective, and returns the highest crossing rate. The
 * third gives the returned fields of all parts, dealiased, for the parts to collect. */
void round_trip_load(const RoundTrip *trip, const PencilPlace *place, real *const state[],
                     Pencil *pencil);
double round_trip_multiply(const RoundTrip *trip, Engine *engine);
void round_trip_receive(const RoundTrip *trip, const PencilPlace *place, const Pencil *pencil,
                        real *returned[]);

/* What a part tallied at the points of the trip's last products. Collective. */
typedef struct {
    double mean, peak;
} PartTally;

PartTally round_trip_tally(const RoundTrip *trip, int part);
