/* The formula of scheme.h for one pencil. */
#include "flow/even.h"
#include "flow/stage.h"

/* The state and the past terms come from main memory, and are asked for this far ahead. */
enum { LEAD_BYTES = 1024 };

/* Within a pencil, each factor of the formula is linear in the decay along z. */
typedef struct {
    Vector constant, slope;
    const real *along_z;
} Factor;

INLINE Vector value_of(Factor factor, int64_t i) {
    return factor.constant + factor.slope * factor.along_z[i];
}

/* E - 1 */
INLINE Factor decay_less_one(const PencilPlace *place, const Decay *decay) {
    const Vector x = ((const Vector *)decay->less_one[X])[place->block];
    const real y = decay->less_one[Y][place->plane];
    const Vector horizontal = x + y + x * y;
    return (Factor){horizontal, 1 + horizontal, decay->less_one[Z]};
}

/* weight E */
INLINE Factor decayed_weight(const PencilPlace *place, const Decay *decay, double weight) {
    const Vector horizontal = (real)weight * decay_less_one(place, decay).slope;
    return (Factor){horizontal, horizontal, decay->less_one[Z]};
}

typedef struct {
    int pasts;
    Factor of_state, of_term, of_past[MAX_SLOTS];
} Formula;

INLINE Formula formula_of(int pasts, const PencilPlace *place, const Update *update) {
    const Stage *stage = update->stage;
    Formula formula = {.pasts = pasts,
                       .of_state = decay_less_one(place, &update->decay[0]),
                       .of_term = decayed_weight(place, &update->decay[0], stage->weight)};
    UNROLLED
    for (int j = 0; j < pasts; j++)
        formula.of_past[j] = decayed_weight(place, &update->decay[1 + j], stage->past[j].weight);
    return formula;
}

/* The new values of mode i of `count` components. It stores their terms, but not them. */
INLINE void update_mode(const Formula *formula, int count, const Update update[], int64_t i,
                        Complex u[]) {
    const Vector of_state = value_of(formula->of_state, i), of_term = value_of(formula->of_term, i);
    Vector of_past[MAX_SLOTS];
    UNROLLED
    for (int j = 0; j < formula->pasts; j++)
        of_past[j] = value_of(formula->of_past[j], i);
    UNROLLED
    for (int c = 0; c < count; c++) {
        const Complex before = copy_of(&modes_of(update[c].state)[i]);
        const Complex term = copy_of(&modes_of(update[c].term)[i]);
        Complex change = add_scaled(scale(of_state, before), of_term, term);
        prefetch_value((uintptr_t)&modes_of(update[c].state)[i] + LEAD_BYTES, SECOND_LEVEL);
        UNROLLED
        for (int j = 0; j < formula->pasts; j++) {
            const Complex *past = &modes_of(update[c].past[j])[i];
            prefetch_value((uintptr_t)past + LEAD_BYTES, SECOND_LEVEL);
            change = add_scaled(change, of_past[j], *past);
        }
        u[c] = add(before, change);
        assign(&modes_of(update[c].store)[i], term);
    }
}

INLINE void update_alone(int pasts, const PencilPlace *place, const Update *update) {
    const Formula formula = formula_of(pasts, place, update);
    for (int64_t i = 0; i < place->slab->pencil_length; i++) {
        Complex u;
        update_mode(&formula, 1, update, i, &u);
        assign(&modes_of(update->state)[i], u);
    }
}

typedef struct {
    Formula formula;
    const Update *update;
} VelocityUpdate;

INLINE void new_velocity(const void *context, const Wavevector *k, int64_t i, Complex u[AXES]) {
    const VelocityUpdate *velocity = context;
    update_mode(&velocity->formula, AXES, velocity->update, i, u);
    project_mode(k, u);
    UNROLLED
    for (int c = 0; c < AXES; c++)
        assign(&modes_of(velocity->update[c].state)[i], u[c]);
}

INLINE void update_together(int pasts, const PencilPlace *place, const Update update[AXES],
                            const real *scalar, double sums[SUMS]) {
    const VelocityUpdate velocity = {formula_of(pasts, place, update), update};
    measure_from(new_velocity, &velocity, place, scalar, sums);
}

/* Calls function(pasts, ...) with a constant number, so that each gets a loop of its own. */
#define WITH_PASTS(pasts, function, ...)                                                           \
    ((pasts) == 0   ? function(0, __VA_ARGS__)                                                     \
     : (pasts) == 1 ? function(1, __VA_ARGS__)                                                     \
     : (pasts) == 2 ? function(2, __VA_ARGS__)                                                     \
                    : function(MAX_SLOTS, __VA_ARGS__))

void KERNEL(update_component)(const PencilPlace *place, const Update *update) {
    WITH_PASTS(update->stage->pasts, update_alone, place, update);
}

void KERNEL(update_even_velocity)(const PencilPlace *place, const Update update[AXES],
                                  const real *scalar, double sums[SUMS]) {
    WITH_PASTS(update->stage->pasts, update_together, place, update, scalar, sums);
}
