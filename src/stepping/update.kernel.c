#include "stepping/update.h"
#include "base/shuffle.h"
#include "spectral/even.h"

/* The state and the registers come from main memory, and are asked for this far ahead. */
enum { LEAD_BYTES = 512 };

/* Within a pencil, each factor of the formula is linear in the decay along z, which is the same in
 * all lanes; or, with hyperviscosity, in the whole decay of each mode. */
typedef struct {
    Vector constant, slope;
    const real *along_z;
    bool by_mode;
} Factor;

INLINE Vector value_of(Factor factor, int64_t i) {
    if (factor.by_mode)
        return factor.constant + factor.slope * ((const Vector *)factor.along_z)[i];
    return factor.constant + factor.slope * factor.along_z[i];
}

/* E - 1, over the j-th time of the update. */
INLINE Factor decay_less_one(bool by_mode, const PencilPlace *place, const Update *update, int j) {
    const Decay *decay = &update->decay[j];
    if (by_mode) {
        const Vector y = broadcast(update->lacks_y ? decay->less_one[Y][place->plane] : 0);
        return (Factor){y, 1 + y, update->decay_by_mode[j], true};
    }
    const Vector x = ((const Vector *)decay->less_one[X])[place->block];
    const real y = decay->less_one[Y][place->plane];
    const Vector horizontal = x + y + x * y;
    const int64_t first = place->slab->box.max_mode[Z] + place->first_mz;
    return (Factor){horizontal, 1 + horizontal, decay->less_one[Z] + first, false};
}

/* weight E */
INLINE Factor decayed_weight(Factor less_one, double weight) {
    const Vector horizontal = (real)weight * less_one.slope;
    return (Factor){horizontal, horizontal, less_one.along_z, less_one.by_mode};
}

typedef struct {
    int pasts;
    Factor of_state, of_term, of_past[MAX_REGISTERS];
} Formula;

INLINE Formula formula_of(int pasts, bool by_mode, const PencilPlace *place, const Update *update) {
    const Stage *stage = update->stage;
    Formula formula = {.pasts = pasts, .of_state = decay_less_one(by_mode, place, update, 0)};
    formula.of_term = decayed_weight(formula.of_state, stage->weight);
    UNROLLED
    for (int j = 0; j < MAX_REGISTERS; j++)
        formula.of_past[j] = j < pasts
                                 ? decayed_weight(decay_less_one(by_mode, place, update, 1 + j),
                                                  stage->past[j].weight)
                                 : formula.of_term;
    return formula;
}

INLINE Complex streamed(const real *pencil, int64_t i) {
    prefetch_value((uintptr_t)&modes_of(pencil)[i] + LEAD_BYTES, FIRST_LEVEL);
    return copy_of(&modes_of(pencil)[i]);
}

/* The new values f of mode i of `count` components. */
INLINE void update_mode(const Formula *formula, Packing packing, int count, const Update *update,
                        int64_t i, const Complex d_dt[], Complex f[]) {
    const Vector of_state = value_of(formula->of_state, i), of_term = value_of(formula->of_term, i);
    Vector of_past[MAX_REGISTERS];
    UNROLLED
    for (int j = 0; j < MAX_REGISTERS; j++)
        of_past[j] = j < formula->pasts ? value_of(formula->of_past[j], i) : (Vector){0};
    UNROLLED
    for (int c = 0; c < count; c++) {
        const Complex before = streamed(update->state[c], i);
        Complex change = add_scaled(scale(of_state, before), of_term, d_dt[c]);
        UNROLLED
        for (int j = 0; j < MAX_REGISTERS;
             j++) { /* a constant bound lets every compiler unroll it */
            if (j >= formula->pasts || (c == X && packing != PACKED_WHOLE))
                continue;
            Complex past = streamed(update->past[j][c], i);
            if (packing == PACKED_PAIRED)
                past = unpaired(past, c == Y ? LOWER : UPPER);
            change = add_scaled(change, of_past[j], past);
        }
        f[c] = add(before, change);
    }
}

INLINE void update_scalar(int pasts, bool by_mode, const PencilPlace *place, const Update *update) {
    const Formula formula = formula_of(pasts, by_mode, place, update);
    for (int64_t i = 0; i < place->length; i++) {
        Complex s;
        const Complex d_dt = copy_of(&modes_of(update->d_dt[0])[i]);
        update_mode(&formula, PACKED_WHOLE, 1, update, i, &d_dt, &s);
        assign(&modes_of(update->state[0])[i], s);
        if (update->store[0])
            assign(&modes_of(update->store[0])[i], d_dt);
    }
}

/* d_dt has been folded, unless it is to be packed whole. */
INLINE void store_in_register(const Update *update, int64_t i, const Complex d_dt[AXES]) {
    if (!update->store[Y])
        return;
    if (update->packing == PACKED_WHOLE)
        assign(&modes_of(update->store[X])[i], d_dt[X]);
    if (update->packing == PACKED_PAIRED) {
        assign(&modes_of(update->store[Y])[i], paired(d_dt[Y], d_dt[Z]));
    } else {
        assign(&modes_of(update->store[Y])[i], d_dt[Y]);
        assign(&modes_of(update->store[Z])[i], d_dt[Z]);
    }
}

/* F - k F_x / kx, whose x component is 0; see history.h. */
INLINE void fold_mode(const Wavevector *k, Vector inverse_kx, Complex d_dt[AXES]) {
    d_dt[Y] = add_scaled(d_dt[Y], -k->along[Y] * inverse_kx, d_dt[X]);
    d_dt[Z] = add_scaled(d_dt[Z], -k->along[Z] * inverse_kx, d_dt[X]);
}

/* The same on a mapped grid: adds the gradient of i F_x / kx. */
static void fold_pencil(const PencilPlace *place, real *const d_dt[AXES]) {
    const Vector inverse_kx = 1 / pencil_kx(place);
    Complex *x = modes_of(d_dt[X]);
    for (int64_t i = 0; i < place->length; i++)
        x[i] = scale(inverse_kx, times_i(x[i]));
    for (int axis = Y; axis <= Z; axis++)
        pencil_add_derivative(place, d_dt[axis], 1, axis, d_dt[X]);
    pencil_zero(place, d_dt[X]);
}

INLINE void update_unprojected(int pasts, const PencilPlace *place, const Update *update) {
    const Formula formula = formula_of(pasts, false, place, update);
    for (int64_t i = 0; i < place->length; i++) {
        Complex d_dt[AXES], f[AXES];
        load_mode(update->d_dt, i, d_dt);
        update_mode(&formula, update->packing, AXES, update, i, d_dt, f);
        store_in_register(update, i, d_dt);
        store_mode(update->state, i, f);
    }
}

typedef struct {
    Formula formula;
    const Update *update;
    Vector inverse_kx; /* unless F is packed whole */
} VectorUpdate;

INLINE void right_hand_side_of_mode(const Update *update, const Wavevector *k, int64_t i,
                                    Complex d_dt[AXES]) {
    d_dt[X] = copy_of(&modes_of(update->d_dt[X])[i]);
    d_dt[Y] = copy_of(&modes_of(update->d_dt[Y])[i]);
    if (update->flux.xz) {
        const Complex i_xz = times_i(modes_of(update->flux.xz)[i]);
        const Complex i_yz = times_i(modes_of(update->flux.yz)[i]);
        d_dt[X] = add_scaled(d_dt[X], k->along[Z], i_xz);
        d_dt[Y] = add_scaled(d_dt[Y], k->along[Z], i_yz);
        d_dt[Z] = add_scaled(scale(k->along[X], i_xz), k->along[Y], i_yz);
    } else {
        d_dt[Z] = copy_of(&modes_of(update->d_dt[Z])[i]);
    }
}

INLINE void update_project_and_measure(const void *context, const Wavevector *k, int64_t i,
                                       Vector sums[SUMS]) {
    const VectorUpdate *vector = context;
    const Update *update = vector->update;
    Complex d_dt[AXES], f[AXES];
    right_hand_side_of_mode(update, k, i, d_dt);
    update_mode(&vector->formula, update->packing, AXES, update, i, d_dt, f);
    if (update->packing != PACKED_WHOLE)
        fold_mode(k, vector->inverse_kx, d_dt);
    store_in_register(update, i, d_dt);
    project_mode(k, f);
    store_mode(update->state, i, f);
    measure_vector(k, f, sums);
}

INLINE void update_even(int pasts, bool by_mode, const PencilPlace *place, const Update *update,
                        double sums[SUMS]) {
    const VectorUpdate vector = {formula_of(pasts, by_mode, place, update), update,
                                 update->packing == PACKED_WHOLE ? (Vector){0}
                                                                 : 1 / pencil_kx(place)};
    measure_modes(place, AXES, update->state, update_project_and_measure, &vector, sums);
}

/* Calls function(pasts, ...) with a constant number, so that each gets a loop of its own. */
#define WITH_PASTS(pasts, function, ...)                                                           \
    ((pasts) == 0   ? function(0, __VA_ARGS__)                                                     \
     : (pasts) == 1 ? function(1, __VA_ARGS__)                                                     \
     : (pasts) == 2 ? function(2, __VA_ARGS__)                                                     \
                    : function(MAX_REGISTERS, __VA_ARGS__))

static void scalar(const PencilPlace *place, const Update *update) {
    if (update->decay_by_mode)
        update_scalar(update->stage->pasts, true, place, update);
    else
        WITH_PASTS(update->stage->pasts, update_scalar, false, place, update);
}

static void mapped_vector(const PencilPlace *place, const Update *update) {
    if (update->packing != PACKED_WHOLE)
        fold_pencil(place, update->d_dt);
    WITH_PASTS(update->stage->pasts, update_unprojected, place, update);
}

static void even_vector(const PencilPlace *place, const Update *update, double sums[SUMS]) {
    if (update->decay_by_mode)
        update_even(update->stage->pasts, true, place, update, sums);
    else
        WITH_PASTS(update->stage->pasts, update_even, false, place, update, sums);
}

static void unpack(const PencilPlace *place, Packing packing, real *const stored[AXES],
                   real *const f[AXES]) {
    for (int64_t i = 0; i < place->length; i++) {
        const Complex y = streamed(stored[Y], i), z = streamed(stored[Z], i);
        assign(&modes_of(f[X])[i], (Complex){{0}, {0}});
        assign(&modes_of(f[Y])[i], packing == PACKED_PAIRED ? unpaired(y, LOWER) : y);
        assign(&modes_of(f[Z])[i], packing == PACKED_PAIRED ? unpaired(z, UPPER) : z);
    }
}

static void pack(const PencilPlace *place, Packing packing, real *const f[AXES],
                 real *const stored[AXES]) {
    const Update update = {.packing = packing, .store = {stored[X], stored[Y], stored[Z]}};
    const Vector kx = pencil_kx(place), ky = pencil_ky(place), inverse_kx = 1 / kx;
    for (int64_t i = 0; i < place->length; i++) {
        const Wavevector k = wavevector_at(kx, ky, place, i);
        Complex mode[AXES];
        load_mode(f, i, mode);
        fold_mode(&k, inverse_kx, mode);
        store_in_register(&update, i, mode);
    }
}

/* On a mapped grid, the flux of a scalar is its mean product with any other pencil. */
static double mapped_power(const PencilPlace *place, const Update *update, int count) {
    double total = 0, sums[SUMS];
    for (int c = 0; c < count; c++) {
        place->vertical->kernels->measure(place, 1, &update->state[c], update->d_dt[c], sums);
        total += sums[SUM_FLUX];
    }
    return total;
}

static double power(const PencilPlace *place, const Update *update, int count) {
    if (place->vertical->mapped)
        return mapped_power(place, update, count);
    const Vector kx = pencil_kx(place), ky = pencil_ky(place);
    Vector sums[AXES] = {{0}};
    const unsigned before = begin_flushing_to_zero();
    for (int64_t i = 0; i < place->length && count == 1; i++)
        sums[0] += real_dot(streamed(update->state[0], i), modes_of(update->d_dt[0])[i]);
    for (int64_t i = 0; i < place->length && count == AXES; i++) {
        const Wavevector k = wavevector_at(kx, ky, place, i);
        Complex d_dt[AXES];
        right_hand_side_of_mode(update, &k, i, d_dt);
        UNROLLED
        for (int c = 0; c < AXES; c++)
            sums[c] += real_dot(streamed(update->state[c], i), d_dt[c]);
    }
    end_flushing_to_zero(before);
    const Vector sum = sums[X] + sums[Y] + sums[Z];
    double total = 0;
    for (int lane = 0; lane < LANES; lane++)
        total += lane_weight(place, lane) * sum[lane];
    return total;
}

const UpdateKernels KERNEL(update_kernels) = {scalar, mapped_vector, even_vector,
                                              unpack, pack,          power};
