/* The right-hand side F of the model: its products and terms, without the pressure and diffusion.
 *
 * A stage sends the new state into the engine while each pencil is still in the cache, and the
 * engine then holds its products until the next stage. Whoever else uses the engine meanwhile
 * displaces them; the functions here notice that, and form them again. */
#pragma once

#include "physics/flow.h"
#include "stepping/update.h"

/* The pencils that hold the modes with |k| <= k_max, or all for 0. */
PencilWork pencils_within(const Slab *slab, double k_max);

/* Measures the pencils of the state that `which` selects, and sends them. Call it after changing
 * them by hand. Collective. */
void state_send(Flow *flow, PencilWork which);

/* Sends all of a state whose pencils have been measured already. Collective. */
void state_send_measured(Flow *flow);

/* For a state that has been sent: finds its means, its products, and all that its terms need.
 * Collective. */
Status right_hand_side_prepare(Flow *flow, double time);

/* Has the engine hold the products of the state. Collective. */
void right_hand_side_ensure_products(Flow *flow);

/* Sets at->d_dt from the fields that return with `pencil`. Where it can, it saves a pass: it then
 * sets `flux`, which starts as zeros and whose share the caller must add, and d_dt[W] is NULL. */
void right_hand_side_form(const Flow *flow, const Pencil *pencil, FlowPencil *at,
                          VerticalFlux *flux);

/* Adds the terms of one unknown to at->d_dt, but for those that `left_out` picks, if it is given.
 */
typedef bool TermTest(const Model *model, const Term *term);
void right_hand_side_add_terms(const Flow *flow, const FlowPencil *at, int unknown,
                               TermTest *left_out);

/* Sets at->d_dt to the products of `trip` alone. */
void right_hand_side_collect(const RoundTrip *trip, const Pencil *pencil, FlowPencil *at);

/* Has the engine hold the products that another trip makes of the state. Collective. */
void right_hand_side_multiply(Flow *flow, const RoundTrip *trip);

/* Shows `visit` each pencil with all of F in d_dt, but for waves that are solved exactly. Threads
 * never visit two pencils of one plane at once, and a plane's blocks come in order. Collective. */
typedef void RightHandSideVisitor(void *context, const FlowPencil *at);
void right_hand_side_visit(Flow *flow, RightHandSideVisitor *visit, void *context);
