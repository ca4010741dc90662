/* A term in the equation of one unknown. It acts on the modes, one pencil at a time. */
#pragma once

#include "physics/force.h"
#include "spectral/radial.h"
#include "spectral/vertical.h"

/* Its functions are optional. Those that see a pencil get all components of the state, and are
 * called from several threads at once. */
struct Term {
    int unknown;
    double coefficient;
    Radial radial; /* a function of |k|. The term is skipped beyond the edge of a RADIAL_BAND */
    /* d_dt += the term. NULL if it acts elsewhere, and only accounts for its energy here. */
    void (*add)(const Term *, const PencilPlace *, real *const state[], real *const d_dt[]);
    /* For each pencil of a new state, while that is in the cache: sets its share of `sums`. */
    void (*measure)(const Term *, const PencilPlace *, real *const state[], double sums[SUMS]);
    /* For each new state: sets `power`, `frequency` and all that `add` will need. Collective. */
    Status (*prepare)(Term *, Flow *, double time);
    double sums[SUMS]; /* over all pencils */
    double power;      /* <f . term> */
    double frequency;  /* how fast it turns the state or itself changes; the step follows that */
    Sink sink;         /* if it only takes energy */
    Force force;       /* if it drives the flow */
    /* The model sets these: the term changes `count` components from `to` on, and a linear one
     * reads as many from `from` on. */
    struct {
        int to, from, count;
    } components;
};

/* The `add` of a term that is coefficient radial(|k|) times its own unknown. */
void term_add_radial(const Term *, const PencilPlace *, real *const state[], real *const d_dt[]);

/* The wavenumber beyond which the term is zero, or 0 for none. */
static inline double term_k_max(const Term *term) {
    return term->radial.shape == RADIAL_BAND ? term->radial.k_high : 0;
}
