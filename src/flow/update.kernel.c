/* The formula of scheme.h for one pencil. */
#include "flow/pencil.h"
#include "flow/stage.h"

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

INLINE void update_with(int pasts, const PencilPlace *place, const Update *update) {
    const Stage *stage = update->stage;
    Complex *u = modes_of(update->state);
    const Complex *term = modes_of(update->term), *past[MAX_SLOTS];
    Complex *store = stage->store == NO_SLOT ? NULL : modes_of(update->slot[stage->store]);
    const Factor of_state = decay_less_one(place, &update->decay[0]);
    const Factor of_term = decayed_weight(place, &update->decay[0], stage->weight);
    Factor of_past[MAX_SLOTS];
    UNROLLED
    for (int j = 0; j < pasts; j++) {
        of_past[j] = decayed_weight(place, &update->decay[1 + j], stage->past[j].weight);
        past[j] = modes_of(update->slot[stage->past[j].slot]);
    }
    for (int64_t i = 0, length = place->slab->pencil_length; i < length; i++) {
        const Complex now = {term[i].re, term[i].im};
        Complex change = add_scaled(scale(value_of(of_state, i), u[i]), value_of(of_term, i), now);
        UNROLLED
        for (int j = 0; j < pasts; j++)
            change = add_scaled(change, value_of(of_past[j], i), past[j][i]);
        u[i] = add(u[i], change);
        if (store)
            store[i] = now;
    }
}

void KERNEL(update_pencil)(const PencilPlace *place, const Update *update) {
    if (update->stage->pasts == 0)
        update_with(0, place, update);
    else if (update->stage->pasts == 1)
        update_with(1, place, update);
    else if (update->stage->pasts == 2)
        update_with(2, place, update);
    else
        update_with(MAX_SLOTS, place, update);
}
