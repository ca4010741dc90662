/* The formula of scheme.h for one pencil. */
#include "flow/pencil.h"
#include "flow/stage.h"

/* (1 + a)(1 + b) - 1 */
INLINE Vector compound(Vector a, Vector b) {
    return a + b + a * b;
}

INLINE void update_with(int pasts, const PencilPlace *place, const Update *update) {
    const Stage *stage = update->stage;
    Complex *u = modes_of(update->state);
    const Complex *term = modes_of(update->term), *past[MAX_SLOTS];
    Complex *store = stage->store == NO_SLOT ? NULL : modes_of(update->slot[stage->store]);
    Vector horizontal[1 + MAX_SLOTS], weight[1 + MAX_SLOTS];
    const real *along_z[1 + MAX_SLOTS];
    UNROLLED
    for (int j = 0; j <= pasts; j++) {
        real *const *decay = update->decay[j].less_one;
        horizontal[j] =
            compound(((const Vector *)decay[X])[place->block], broadcast(decay[Y][place->plane]));
        along_z[j] = decay[Z];
        weight[j] = broadcast((real)(j == 0 ? stage->weight : stage->past[j - 1].weight));
        if (j > 0)
            past[j - 1] = modes_of(update->slot[stage->past[j - 1].slot]);
    }
    for (int64_t i = 0, length = place->slab->pencil_length; i < length; i++) {
        const Complex now = {term[i].re, term[i].im};
        const Vector decay = compound(horizontal[0], broadcast(along_z[0][i]));
        Complex change = add_scaled(scale(decay, u[i]), weight[0] + weight[0] * decay, now);
        UNROLLED
        for (int j = 1; j <= pasts; j++) {
            const Vector aged = compound(horizontal[j], broadcast(along_z[j][i]));
            change = add_scaled(change, weight[j] + weight[j] * aged, past[j - 1][i]);
        }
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
