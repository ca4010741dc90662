/* The equations as data. Each unknown f, a scalar or a solenoidal vector, obeys
 *
 *     df/dt = products + terms - (drag + diffusivity k^2 + hyper(k)) f
 *
 * and a vector is then projected, which stands for the pressure. Products are formed at the points
 * of the grid (transform/round_trip.h), and terms among the modes. Stepping, checkpoints,
 * snapshots, statistics and budgets loop over these lists; equations.c fills them. */
#pragma once

#include "case/case.h"
#include "physics/term.h"
#include "physics/waves.h"
#include "transform/round_trip.h"

/* The velocity is the first unknown, and its products are the first part of all products. */
enum { VELOCITY };
enum { U, V, W };

enum { MAX_UNKNOWNS = 6, MAX_COMPONENTS = 10, MAX_TERMS = 48, MAX_COLUMNS = 64 };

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
    int unknown;             /* the model sets this */
} Component;

enum { OWN_SUMS = 2 };

/* A random state at time 0, that the case has asked for. */
typedef struct {
    Status (*describe)(const Case *settings, Log *log); /* as in initial/initial.h */
    void (*fill)(Flow *flow, int first_component);
} Seed;

typedef struct Unknown {
    const char *name;
    const char *prefix; /* of the names of its means and spectra */
    const char *noun;   /* for messages, where the name will not do */
    const char *curl;   /* the name of its curl in the outputs, if they have it */
    bool is_solenoidal; /* a vector without divergence, and otherwise a scalar */
    int first, count;   /* of its components in the state; the model sets these */
    double diffusivity, drag;
    Radial hyper; /* its `order` is 0 without hyperviscosity */
    /* Whether its products trade energy with the velocity's. The velocity is then marked too. */
    bool trades_energy;
    double background; /* the size of a uniform field that its products add to it */
    const Seed *seed;  /* or NULL */
    /* Optional: sets a pencil's share of any means that not every unknown has. It may read the
     * unknowns before it. */
    void (*measure)(const struct Unknown *, const PencilPlace *, real *const state[],
                    double sums[OWN_SUMS]);
    /* Adds its columns to the series, where the next step is `dt`. */
    void (*report)(const Flow *flow, int unknown, double dt, Columns *columns);
} Unknown;

DecayRate unknown_decay_rate(const Unknown *f);

/* What a model of the scales beyond the grid has besides its terms. All zeros without one. */
typedef struct {
    void (*doubt)(const Case *settings, Log *log); /* warns if the grid does not suit it */
    /* Optional: for each new state, sets a constant from a trip of its own through the engine. */
    ProductList (*trip)(void);
    void (*tune)(Flow *flow);
    struct Column constant; /* for the series */
} Closure;

/* Start from zeros. It holds no memory until its forces start. */
typedef struct {
    int unknowns, components, terms;
    Unknown unknown[MAX_UNKNOWNS];
    Component component[MAX_COMPONENTS];
    ProductList products;
    Term term[MAX_TERMS];
    Waves waves; /* the couplings that can be solved exactly */
    Closure closure;
} Model;

/* Returns the unknown's index. */
int model_add_unknown(Model *model, Unknown unknown, const Component components[]);
void model_add_term(Model *model, Term term);

/* Adds the term d(to)/dt += coefficient from, between two components. Either one is w and the other
 * a scalar, or both are of the velocity and the opposite coupling cancels its work. */
void model_couple(Model *model, int to, int from, double coefficient);

/* Likewise from a scalar to w, but without the scalar's box mean. */
void model_couple_fluctuation(Model *model, int to, int from, double coefficient);

/* That coefficient, or 0. */
double model_coupling(const Model *model, int to, int from);

/* The unknown that a term reads: its own, unless it couples two. */
int term_source(const Model *model, const Term *term);

/* Whether the term is among the model's `waves`. */
bool term_is_wave(const Model *model, const Term *term);

void model_destroy(Model *model);

/* The index of the unknown with this name, or -1. */
int model_find(const Model *model, const char *name);

/* The unknown whose curl has this name, or NULL. */
const Unknown *model_find_curl(const Model *model, const char *name);

/* Adds the columns of the sinks and the closure to a row of the series. */
void model_report_terms(const Model *model, Columns *columns);

/* The power of all forces on an unknown. */
double model_force_power(const Model *model, int unknown);
