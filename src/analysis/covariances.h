/* First and second moments of the flow, summed over its modes. They are known before any point is
 * visited, so one pass over the points can already count in units of them. */
#pragma once

#include "analysis/fold.h"
#include "physics/flow.h"

/* With f the state, f' = f - <f> and A_ij = du_i/dx_j. A variance or a mean square at the level of
 * round-off is exactly 0, so that nothing is ever measured in units of noise. */
typedef struct {
    double mean[MAX_COMPONENTS];         /* <f_i> */
    double variance[MAX_COMPONENTS];     /* <f_i'^2>, of the components beyond the velocity */
    double fluctuation[AXES][AXES];      /* <u_i' u_j'> */
    double gradient[AXES][AXES];         /* <A_ij^2>, with no sum */
    double gradient_product[AXES][AXES]; /* <A_il A_jl> */
    double gradient_noise[AXES];         /* up to which <A_ij^2> is round-off, for each j */
} Covariances;

/* Adds the pencil at which `fold` lies. */
void covariances_add(const Model *model, const FlowPencil *at, Fold *fold, Covariances *sum);

/* From the sums of each of this rank's planes of modes. Collective. */
Covariances covariances_total(const Flow *flow, const Covariances of_plane[]);

/* A struct of doubles alone is also a row for team_sum_rows(). */
#define DOUBLES_IN(Type) ((int64_t)(sizeof(Type) / sizeof(double)))

/* The pooled components of a tensor: those with i = j, and the others, as far as the flow has
 * dimensions. */
typedef enum { LONGITUDINAL, TRANSVERSE, ORIENTATIONS } Orientation;

static inline Orientation orientation_of(int component, int axis) {
    return component == axis ? LONGITUDINAL : TRANSVERSE;
}

static inline const char *orientation_name(Orientation orientation) {
    return orientation == LONGITUDINAL ? "longitudinal" : "transverse";
}

static inline int orientation_size(Orientation orientation, int dimensions) {
    return orientation == LONGITUDINAL ? dimensions : dimensions * (dimensions - 1);
}

/* The mean of those components of a 3 x 3 tensor. */
double orientation_mean(const Box *box, Orientation orientation, const double tensor[AXES][AXES]);
