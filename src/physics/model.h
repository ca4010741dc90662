/* The equations as data. Each unknown f, a scalar or a solenoidal vector, obeys
 *
 *     df/dt = products + terms - (drag + diffusivity k^2 + hyper(k)) f
 *
 * and a vector is then projected, which stands for the pressure. Products are formed at the points
 * of the grid (transform/round_trip.h), and terms among the modes. Stepping, checkpoints,
 * snapshots, statistics and budgets loop over these lists; equations.c fills them. */
#pragma once

#include "case/case.h"
#include "physics/waves.h"
#include "spectral/radial.h"
#include "transform/round_trip.h"

/* The velocity is the first unknown, and its products are the first part of all products. */
enum { VELOCITY };
enum { U, V, W };

enum { MAX_UNKNOWNS = 6, MAX_COMPONENTS = 10, MAX_TERMS = 32, MAX_COLUMNS = 64 };

typedef struct Flow Flow;

/* A row of series.csv. Start from zeros. */
typedef struct {
    int count;
    struct Column {
        char name[32];
        double value;
    } column[MAX_COLUMNS];
} Columns;

/* The column is named `prefix` and `name` together. */
void columns_add(Columns *columns, const char *prefix, const char *name, double value);

typedef struct {
    const char *name;        /* of its array in files */
    OutputField output;      /* the choice in output.fields that asks for it */
    const char *formula_key; /* the key that may give it at time 0, such as "scalar.initial" */
} Component;

enum { OWN_SUMS = 2 };

typedef struct Unknown {
    const char *name;
    const char *prefix; /* of the names of its means and spectra */
    int first, count;   /* of its components in the state: 1 for a scalar, 3 for a vector */
    double diffusivity, drag;
    Radial hyper;      /* its `order` is 0 without hyperviscosity */
    bool exchanges;    /* whether its products trade energy with another unknown, as u and b do */
    double background; /* the size of a uniform field that its products add to it */
    const char *noun;  /* for messages, where the name will not do */
    /* Optional: sets a pencil's share of any means that not every unknown has. It may read the
     * unknowns before it. */
    void (*measure)(const struct Unknown *, const PencilPlace *, real *const state[],
                    double sums[OWN_SUMS]);
    /* Adds its columns to the series, where the next step is `dt`. */
    void (*report)(const Flow *flow, int unknown, double dt, Columns *columns);
} Unknown;

DecayRate unknown_decay_rate(const Unknown *f);

typedef struct Term Term;

/* A term in the equation of one unknown. All its functions are optional. Those that take the flow
 * are collective; the others see one pencil of every component, from several threads at once. */
struct Term {
    int unknown;
    /* d_dt += the term, in the components of `unknown`. NULL for a term that only accounts for
     * what acts elsewhere: in the integrating factor, or among the products. */
    void (*add)(const Term *, const PencilPlace *, real *const state[], real *const d_dt[]);

    /* A linear term is `coefficient` times some components of the unknown `source`. */
    int source;
    double coefficient;
    Radial radial;           /* and, for term_add_radial(), times this function of |k| */
    int first, source_first; /* the first components of the two; model_add_term() sets these */
    int count;               /* and this: the components of `unknown` */
    double k_max;            /* above 0: the term is zero in the modes beyond */
    bool is_force;           /* then it is solenoidal, and counts in the series' power */
    const char *sink; /* if it only takes energy: the column of the series that says how much */
    int part;         /* among the products, where it acts there */
    bool is_wave; /* waves.c sets this if stepping can solve the term exactly, and leave it out */

    /* Of the present state. */
    double power;     /* <f . term> */
    double frequency; /* how fast it turns the state or itself changes; the step must follow that */
    double rms; /* of a force that is known only where it is evaluated, and may jump; else 0 */
    bool is_arbitrary; /* such a force */
    double sums[SUMS]; /* of what `measure` found, over all pencils */

    void *self; /* whatever else it needs */
    int fields; /* how many whole fields that holds, for the estimate of memory */
    /* Once the state is set or restored, and its means are known. */
    Status (*start)(Term *, Flow *);
    /* For each pencil of a new state, while it is in the cache: sets its share of any `sums`. */
    void (*measure)(const Term *, const PencilPlace *, real *const state[], double sums[SUMS]);
    /* For each new state: updates `power`, `frequency` and all that `add` will need. */
    Status (*prepare)(Term *, Flow *, double time);
    /* The products of a trip that `prepare` makes, for which the engine must have room. */
    ProductList (*own_trip)(void);
    /* Once the state's products are formed: updates `power` and `frequency` from their tally. */
    void (*account)(Term *, Flow *);
    /* Before `prepare`, for a term that reacts to the others: d_dt holds all but it and diffusion.
     */
    void (*observe)(const Term *, const PencilPlace *, real *const state[], real *const d_dt[]);
    /* After each step: restores, in its own modes, what it keeps exactly and a scheme only nearly.
     */
    void (*constrain)(Term *, Flow *);
    /* Adds any columns of its own to the series. */
    void (*report)(const Term *, Columns *columns);
    void (*destroy)(Term *);
};

/* The `add` of a term that is coefficient radial(|k|) times its own unknown. */
void term_add_radial(const Term *, const PencilPlace *, real *const state[], real *const d_dt[]);

/* Start from zeros. It holds no memory until its terms start. */
typedef struct {
    int unknowns, components, terms;
    Unknown unknown[MAX_UNKNOWNS];
    Component component[MAX_COMPONENTS];
    ProductList products;
    Term term[MAX_TERMS];
    Waves waves; /* of the terms that are marked `is_wave` */
} Model;

/* Sets the unknown's `first`, and returns its index. */
int model_add_unknown(Model *model, Unknown unknown, const Component components[]);
void model_add_term(Model *model, Term term);
void model_destroy(Model *model);

/* The index of the unknown with this name, or -1. */
int model_find(const Model *model, const char *name);

/* The first component of the unknown with this name, which must be there. */
int model_first_component(const Model *model, const char *name);

/* Adds the columns of the terms to a row of the series. */
void model_report_terms(const Model *model, Columns *columns);

/* The power of all forces on an unknown. */
double model_force_power(const Model *model, int unknown);
