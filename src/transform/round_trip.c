#include "transform/round_trip.h"

#include <assert.h>
#include <omp.h>
#include <string.h>

#include "base/memory.h"

/* Inputs and products of this many bytes a field stay in the first-level cache. */
enum { BATCH_BYTES = 1536 };

void products_append(ProductList *list, Products part) {
    Route *all = &list->route;
    assert(list->count < MAX_PRODUCT_PARTS &&
           all->inputs + part.route.inputs <= MAX_PRODUCT_FIELDS &&
           all->terms + part.route.terms <= MAX_PRODUCT_FIELDS);
    part.first_sent = all->sent, part.first_input = all->inputs;
    part.first_product = all->products, part.first_returned = all->returned;
    for (int i = 0; i < part.route.inputs; i++, all->inputs++) {
        all->input[all->inputs] = part.route.input[i];
        all->input[all->inputs].sent += i < part.borrowed_inputs ? 0 : all->sent;
    }
    for (const struct RouteTerm *out = part.route.term; out < part.route.term + part.route.terms;
         out++)
        all->term[all->terms++] = (struct RouteTerm){all->returned + out->returned, out->derivative,
                                                     all->products + out->product};
    all->sent += part.route.sent;
    all->products += part.route.products;
    all->returned += part.route.returned;
    list->part[list->count++] = part;
}

/* Field i of `once` becomes field 2 i on the grid, and 2 i + 1 on the shifted grid. */
static Route twice(const Route *once) {
    Route route = {.sent = 2 * once->sent,
                   .inputs = 2 * once->inputs,
                   .products = 2 * once->products,
                   .returned = 2 * once->returned,
                   .terms = 2 * once->terms};
    for (int i = 0; i < route.inputs; i++) {
        const struct RouteInput input = once->input[i / 2];
        route.input[i] = (struct RouteInput){input.derivative, 2 * input.sent + i % 2};
    }
    for (int i = 0; i < route.terms; i++) {
        const struct RouteTerm term = once->term[i / 2];
        route.term[i] = (struct RouteTerm){2 * term.returned + i % 2, term.derivative,
                                           2 * term.product + i % 2};
    }
    return route;
}

Route round_trip_route(const ProductList *products, const Box *box) {
    return box->spherical && !box->cycled ? twice(&products->route) : products->route;
}

/* Products take the places of the inputs. Parts can still run from the last to the first if none
 * adds to another's products, and each overwrites only the inputs of later ones, as scalars do. */
static bool runs_in_place(const ProductList *list) {
    for (const Products *part = list->part + 1; part < list->part + list->count; part++)
        if (part->in_form || part->route.products == 0 ||
            part->first_product < part->first_input + part->route.inputs)
            return false;
    return true;
}

RoundTrip round_trip_create(const ProductList *products, const Slab *slab,
                            const Vertical *vertical) {
    RoundTrip trip = {*products,
                      round_trip_route(products, &slab->box),
                      slab,
                      vertical,
                      .grids = slab->box.spherical && !slab->box.cycled ? 2 : 1,
                      .in_place = runs_in_place(products),
                      .weight = 1};
    if (slab->box.spherical)
        trip.shift = phase_shift_create(slab);
    trip.tallies = allocate((int64_t)slab->team.threads * products->count, sizeof(PointTally));
    return trip;
}

void round_trip_destroy(RoundTrip *trip) {
    phase_shift_destroy(&trip->shift);
    free(trip->tallies);
}

void round_trip_move(RoundTrip *trip, int64_t quarters) {
    if (trip->slab->box.cycled)
        trip->quarters = (int)(quarters % QUARTERS_IN_CELL);
}

int round_trip_shares(const RoundTrip *trip) {
    return trip->slab->box.cycled ? 2 : 1;
}

RoundTrip round_trip_share(const RoundTrip *trip, int share) {
    RoundTrip moved = *trip;
    round_trip_move(&moved, trip->quarters + share * HALF_CELL);
    moved.weight = 1 / (real)round_trip_shares(trip);
    return moved;
}

int round_trip_exact_shares(const RoundTrip *trip, const Engine *engine) {
    return round_trip_shares(trip) * engine_exact_passes(engine, &trip->route);
}

RoundTrip round_trip_exact_share(const RoundTrip *trip, const Engine *engine, int share) {
    const int passes = engine_exact_passes(engine, &trip->route);
    RoundTrip part = round_trip_share(trip, share / passes);
    part.pass = (ExactPass){share % passes, passes};
    return part;
}

void round_trip_load(const RoundTrip *trip, const PencilPlace *place, real *const state[],
                     Pencil *pencil) {
    const ProductList *list = &trip->products;
    const Isa isa = trip->slab->isa;
    const int count = list->route.sent;
    real *sent[ENGINE_MAX_FIELDS];
    for (int i = 0; i < count; i++)
        sent[i] = pencil->sent[i * trip->grids];
    for (const Products *part = list->part; part < list->part + list->count; part++)
        part->kernels[isa]->load(part, place, state, sent + part->first_sent);
    const PhaseShiftKernels *kernels = KERNEL_FOR(isa, phase_shift_kernels);
    if (trip->quarters > 0) {
        kernels->shift(&trip->shift, place, trip->quarters, count, sent, pencil->sent);
        return;
    }
    for (int i = 0; i < count; i++) {
        real **own = pencil->sent + i * trip->grids;
        own[0] = sent[i];
        if (trip->grids == 2)
            kernels->shift(&trip->shift, place, HALF_CELL, 1, own, own + 1);
    }
}

typedef real BatchValues[BATCH_BYTES / sizeof(real)];

/* Parts that cannot run in place read copies of the inputs. */
static void multiply_on_grid(const RoundTrip *trip, const Points *points, int grid, Batch *batch,
                             BatchValues copy[]) {
    const ProductList *list = &trip->products;
    const int64_t lanes = trip->slab->lanes, vector_bytes = lanes * (int64_t)sizeof(real);
    const int64_t most = list->count == 1 ? points->vectors : BATCH_BYTES / vector_bytes;
    const int64_t copied = trip->in_place ? 0 : min_int(list->route.inputs, list->route.products);
    PointTally *tallies = trip->tallies + (int64_t)omp_get_thread_num() * list->count;
    for (int64_t first = 0; first < points->vectors; first += most) {
        batch->vectors = min_int(most, points->vectors - first);
        for (int i = 0; i < max_int(list->route.inputs, list->route.products); i++) {
            real *values = points->field[i * trip->grids + grid] + first * lanes;
            batch->input[i] = batch->product[i] = values;
            if (i < copied)
                batch->input[i] = memcpy(copy[i], values, (size_t)(batch->vectors * vector_bytes));
        }
        for (int i = 0; i < list->count; i++) {
            const Products *part = &list->part[trip->in_place ? list->count - 1 - i : i];
            batch->tally = tallies + (part - list->part);
            part->kernels[trip->slab->isa]->multiply(part, batch);
        }
    }
}

/* This runs for every few hundred points, so it does not clear the long lists of the batch. */
static void multiply_points(const void *context, const Points *points) {
    const RoundTrip *trip = context;
    const Box *box = &trip->slab->box;
    _Alignas(CACHE_LINE_BYTES) BatchValues shared, copy[MAX_PRODUCT_FIELDS];
    Batch batch;
    batch.lanes = trip->slab->lanes;
    batch.shared = shared;
    batch.crossing_rate = points->peak;
    for (int axis = X; axis <= Y; axis++)
        batch.inverse_spacing[axis] = (real)((double)box->n[axis] / box->length[axis]);
    batch.inverse_spacing[Z] = (real)trip->vertical->inverse_spacing[points->z];
    for (int grid = 0; grid < trip->grids; grid++)
        multiply_on_grid(trip, points, grid, &batch, copy);
}

double round_trip_multiply(const RoundTrip *trip, Engine *engine) {
    memset(trip->tallies, 0,
           (size_t)trip->slab->team.threads * (size_t)trip->products.count * sizeof(PointTally));
    return team_max(&trip->slab->team,
                    engine_multiply(engine, &trip->route, multiply_points, trip));
}

void round_trip_receive(const RoundTrip *trip, const PencilPlace *place, const Pencil *pencil,
                        real *returned[]) {
    const PhaseShiftKernels *kernels = KERNEL_FOR(trip->slab->isa, phase_shift_kernels);
    const int count = trip->products.route.returned;
    for (int i = 0; i < count; i++) {
        real *const *own = pencil->returned + i * trip->grids;
        returned[i] = own[0];
        if (trip->grids == 2)
            kernels->cancel_aliases(&trip->shift, place, own[0], own[1]);
    }
    if (trip->slab->box.cycled)
        kernels->shift_back(&trip->shift, place, trip->quarters, trip->weight, count, returned);
}

PartTally round_trip_tally(const RoundTrip *trip, int part) {
    const Team *team = &trip->slab->team;
    const int64_t *n = trip->slab->box.product_n;
    PointTally all = {0};
    for (int thread = 0; thread < team->threads; thread++)
        tally_merge(&all, &trip->tallies[thread * trip->products.count + part]);
    const double sum = tally_sum(team, &all);
    return (PartTally){sum / (double)(trip->grids * n[X] * n[Y] * n[Z]), team_max(team, all.peak)};
}
