/* A diagnostic adds up a row of sums, a plane at a time, and turns the totals into named results.
 * statistics.c makes one pass of each kind for all of them, and adds the rows in a fixed order. */
#pragma once

#include "analysis/covariances.h"
#include "analysis/results.h"
#include "physics/gradient_route.h"

/* What every diagnostic may read. */
typedef struct {
    const Flow *flow;
    Box box;             /* the flow's, with the shells of the spectra */
    Covariances moments; /* known to those that have add_gradients */
    Fold *folds;         /* room for each thread */
} Survey;

typedef enum {
    ROW_PER_MODE_PLANE,  /* for add_modes and add_term */
    ROW_PER_POINT_PLANE, /* for the other adders */
    ROW_PER_THREAD,      /* likewise, where only one plane adds to each sum */
    ROW_OF_COUNTS,       /* likewise, but with the counts of histogram.h, which add in any order */
} RowKind;

/* Some consecutive points of a plane of sample_gradients(): few enough to stay in the cache. */
typedef struct {
    real *field[GRADIENT_INPUTS];
    int64_t points;
} Span;

/* `fold` lies at the pencil `at`. */
typedef void ModeAdder(const Survey *survey, const FlowPencil *at, Fold *fold, void *row);
typedef void SpanAdder(const Survey *survey, const Span *span, void *row);
typedef void PlaneAdder(const Survey *survey, const Plane *plane, void *row);

/* Any adder may be NULL. Rows start as zeros. A diagnostic whose width is 0 is left out. */
typedef struct {
    StatisticsGroup group;
    RowKind rows;
    int64_t (*width)(const Box *box, const Model *model);
    int (*arrays)(const Model *model); /* optional: how many results of that width it has */
    ModeAdder *add_modes;
    ModeAdder *add_term; /* the nonlinear terms, or a share of them, are in at->d_dt */
    SpanAdder *add_gradients;
    PlaneAdder *add_velocity; /* field[c] is component c of the state, up to W */
    PlaneAdder *add_others;   /* likewise from W on, if there are more */
    void (*report)(const Survey *survey, const double *total, Results *results); /* collective */
} Diagnostic;

extern const Diagnostic profiles, shell_spectra, vector_helicities, axis_spectra, gradient_moments,
    pdfs, structure_functions, axisymmetric_spectra;

static inline int64_t survey_plane_points(const Survey *survey) {
    const Box *box = &survey->flow->slab.box;
    return box->n[X] * box->n[Y];
}

static inline double survey_points(const Survey *survey) {
    return (double)survey_plane_points(survey) * (double)survey->flow->slab.box.n[Z];
}
