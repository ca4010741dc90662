/* The flow: its equations, its state, the engine that transforms it, and its box means. */
#pragma once

#include "physics/model.h"

/* Box means <> of one unknown f. The names are those that the velocity gives them. */
typedef struct {
    double energy;          /* <f.f> / 2 */
    double variance;        /* <|f - <f>|^2> */
    double uniform_energy;  /* |<f>|^2 / 2, as of a wind */
    double uniform_power;   /* of all terms and products on that; set with the terms' own power */
    double enstrophy;       /* <|grad f|^2> / 2 */
    double dissipation;     /* the energy that diffusion takes in a unit of time */
    double flux;            /* of a scalar: <w f> */
    double outer_enstrophy; /* its part in the outermost quarter of ky */
    /* Of a vector. */
    double helicity;      /* <f . curl f> */
    double divergence;    /* sqrt <(div f)^2> */
    double energy_over_k; /* the integral of E(k) / k; NaN on a stretched grid */
    double own[OWN_SUMS]; /* what its own `measure` adds up */
} Means;

/* Of each unknown in each pencil: the sums of vertical.h, and then its own. */
enum { UNKNOWN_SUMS = SUMS + OWN_SUMS };

struct Flow {
    Case settings;
    Model model;
    Slab slab;
    Vertical vertical;
    EngineKind engine_kind; /* simd or fftw */
    Engine *engine;         /* on the grid of the products */
    Engine *sampler;        /* on the user's grid; the same engine but under the 3/2 rule */
    RoundTrip round_trip;   /* of the model's products */
    RoundTrip closure_trip; /* of the closure's, if it has any */
    Field state[MAX_COMPONENTS];
    double band_energy;               /* what constant-energy forcing holds; 0 until it has begun */
    double lost_energy[MAX_UNKNOWNS]; /* so far, with the modes that a mean shear has carried off */

    /* Of the state, once the stepper has started. */
    Means means[MAX_UNKNOWNS];
    double crossing_rate; /* max(|u|/dx + |v|/dy + |w|/dz) */
    double *pencil_sums;  /* [plane][block][unknown][UNKNOWN_SUMS]: shares of the means */
    double *term_sums;    /* [plane][block][term][SUMS], of the terms that measure */
    int measuring_terms;
};

/* The team with the case's threads and limits. */
Team flow_team(const Case *settings, MPI_Comm comm);

/* The engine that the case gets. `reason` is empty for simd, and otherwise says why not simd and
 * which size would be fast. Not collective. */
Status flow_choose_engine(const Case *settings, EngineKind *kind, char *reason, size_t reason_size);

/* What flow_create(), and sampling the flow, allocate on the rank of `slab`. Not collective. */
int64_t flow_bytes(const Case *settings, const Slab *slab, EngineKind kind, int node_ranks);

/* What the modes of that rank make cross between nodes, for each right-hand side. Not collective.
 */
int64_t flow_crossing_bytes(const Case *settings, const Slab *slab, int node_ranks);

/* A fluid at rest, which must not be moved afterwards. flow_destroy() is safe after a failure. */
Status flow_create(const Case *settings, const Team *team, Flow *flow);
void flow_destroy(Flow *flow);

/* Makes a state that was set by hand real, and its vectors solenoidal. */
void flow_make_admissible(Flow *flow);

/* A pencil of the flow, while the engine visits it. */
typedef struct {
    PencilPlace place;
    real *state[MAX_COMPONENTS];
    real *d_dt[MAX_COMPONENTS];   /* once the right-hand side is formed */
    double (*sums)[UNKNOWN_SUMS]; /* of each unknown, among the flow's pencil_sums */
    double *product_power;        /* unless NULL, receives <f . products> of each unknown */
} FlowPencil;

FlowPencil flow_pencil(const Flow *flow, const Pencil *pencil);

/* These set the pencil's sums of one unknown: all of them, or only its own. */
void flow_measure_pencil(const Flow *flow, const FlowPencil *at, int unknown);
void flow_measure_own(const Flow *flow, const FlowPencil *at, int unknown);

/* Sets those of the terms. */
void flow_measure_terms(const Flow *flow, const FlowPencil *at);

/* Adds up `width` values of each pencil, laid out as [plane][block][width], to the same bits on any
 * ranks. Collective. */
void flow_sum_pencils(const Flow *flow, const double *of_pencil, int64_t width, double totals[]);

/* Of the fastest mode, if the flow were uniform at its peak speed. */
double flow_advective_frequency(const Flow *flow);

/* The energy that all sinks take from an unknown in a unit of time. */
double flow_dissipation(const Flow *flow, int unknown);

/* Adds the sums of all pencils into the means, and into the terms' sums. Collective. */
void flow_gather_means(Flow *flow);
