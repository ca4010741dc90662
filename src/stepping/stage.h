/* One stage of a time scheme, in a single visit to each pencil: the right-hand side from the
 * products that the engine holds, the update, the projection, and the new state's way out again. */
#pragma once

#include "physics/flow.h"
#include "stepping/follower.h"
#include "stepping/history.h"

/* What the energy of each unknown owes to others than its terms. */
typedef struct {
    /* Exactly dealiased products on an even grid do no work, unless unknowns exchange energy. Their
     * power is measured where they may, and is 0 elsewhere. */
    double product_power[MAX_UNKNOWNS];
    double lost[MAX_UNKNOWNS]; /* with the modes that a mean shear has carried off */
} StageEnergy;

/* With cycled shifts, the new state goes out to points moved by `next_quarters` of a cell. If there
 * is a `follower`, its fields go out instead, and the caller must send the state later.
 * Collective. */
StageEnergy stage_advance(Flow *flow, const Stage *stage, const History *history,
                          int64_t next_quarters, const Follower *follower);

/* Whether `product_power` is measured. It then includes that of any sink among them. */
bool products_may_do_work(const Flow *flow);
