/* What forces and sinks have beyond other terms. */
#pragma once

#include "case/case.h"
#include "spectral/pencil.h"

typedef struct Flow Flow;
typedef struct Term Term;

typedef struct {
    const char *column; /* of the series, that says how much it takes; NULL if it is no sink */
    bool in_products;   /* it acts among them, and is prepared once they are formed */
} Sink;

/* Which of a band's modes a force drives, and which part of each. Zeros choose all. */
typedef struct {
    ForcedPart part;
    bool limits_kz;
    double kz_max;
} ModeChoice;

/* A force is solenoidal, and counts in the series' power. Its functions are optional, and those
 * that take the flow are collective. */
typedef struct {
    /* A program's own force is known only where it is evaluated, and may jump. */
    enum { NO_FORCE, FORCE_OF_CASE, FORCE_OF_PROGRAM } origin;
    ModeChoice choice;
    double rms; /* of a program's force, for the present state */
    void *self; /* whatever else it needs */
    int fields; /* how many whole fields that holds, for the estimate of memory */
    /* Once the state is set or restored, and its means are known. */
    Status (*start)(Term *, Flow *);
    /* Before `prepare`, if it reacts to the other terms: d_dt holds all but it and diffusion. */
    void (*observe)(const Term *, const PencilPlace *, real *const state[], real *const d_dt[]);
    /* After each step: restores, in its own modes, what it keeps exactly and a scheme only nearly.
     */
    void (*constrain)(Term *, Flow *);
    void (*destroy)(Term *);
} Force;
