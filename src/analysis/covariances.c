#include "analysis/covariances.h"

#include "case/dimensions.h"

/* An rms of this share of the field's own is round-off. */
#define NOISE (16 * (double)REAL_EPSILON)

/* The pencil's share of <f_i' f_j'>, with the fold's margins. */
static double covariance(const FlowPencil *at, int i, int j, Fold *fold) {
    fold_product(fold, 1, at->state + i, at->state + j);
    if (pencil_holds_mean(&at->place))
        fold->values[0] = 0;
    return fold_margins(fold);
}

static double weigh(const double *values, const double *k, int64_t count) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int64_t i = 0; i < count; i++)
        sum += square(k[i]) * values[i];
    return sum;
}

static void add_velocity_pair(const FlowPencil *at, int i, int j, Fold *fold, Covariances *sum) {
    const double product = covariance(at, i, j, fold);
    const double along[AXES] = {
        weigh(fold->of_lane, fold->kx, fold->lanes), square(fold->ky) * product,
        fold->side == BOTH_SIDES ? weigh(fold->of_level, fold->kz, fold->levels)
                                 : fold_weigh_by_kz(fold)};
    sum->fluctuation[i][j] += product;
    sum->gradient_product[i][j] += along[X] + along[Y] + along[Z];
    sum->fluctuation[j][i] = sum->fluctuation[i][j];
    sum->gradient_product[j][i] = sum->gradient_product[i][j];
    for (int axis = 0; axis < AXES && i == j; axis++)
        sum->gradient[i][axis] += along[axis];
}

void covariances_add(const Model *model, const FlowPencil *at, Fold *fold, Covariances *sum) {
    for (int i = 0; i < AXES; i++)
        for (int j = i; j < AXES; j++)
            add_velocity_pair(at, i, j, fold, sum);
    for (int c = AXES; c < model->components; c++)
        sum->variance[c] += covariance(at, c, c, fold);
    for (int c = 0; c < model->components && pencil_holds_mean(&at->place); c++)
        sum->mean[c] = pencil_mean(&at->place, at->state[c]);
}

static void drop_below(double *value, double least) {
    if (*value <= least)
        *value = 0;
}

static void drop_noise(const Box *box, const Model *model, Covariances *moments) {
    double noise = 0;
    for (int i = 0; i < AXES; i++)
        noise += square(NOISE) * (square(moments->mean[i]) + moments->fluctuation[i][i]);
    for (int j = 0; j < AXES; j++) {
        drop_below(&moments->fluctuation[j][j], noise);
        moments->gradient_noise[j] = noise * square(top_wavenumber_along(box, j));
        for (int i = 0; i < AXES; i++)
            drop_below(&moments->gradient[i][j], moments->gradient_noise[j]);
    }
    for (const Unknown *f = model->unknown + 1; f < model->unknown + model->unknowns; f++) {
        double mean_square = 0;
        for (int c = f->first; c < f->first + f->count; c++)
            mean_square += square(moments->mean[c]) + moments->variance[c];
        for (int c = f->first; c < f->first + f->count; c++)
            drop_below(&moments->variance[c], square(NOISE) * mean_square);
    }
}

Covariances covariances_total(const Flow *flow, const Covariances of_plane[]) {
    const Slab *slab = &flow->slab;
    Covariances moments;
    team_sum_rows(&slab->team, (const double *)of_plane, slab->planes.count,
                  DOUBLES_IN(Covariances), (double *)&moments);
    drop_noise(&slab->box, &flow->model, &moments);
    return moments;
}

double orientation_mean(const Box *box, Orientation orientation, const double tensor[AXES][AXES]) {
    const int dimensions = dimensions_of(box->n);
    double sum = 0;
    for (int i = 0; i < dimensions; i++)
        for (int j = 0; j < dimensions; j++)
            if (orientation_of(i, j) == orientation)
                sum += tensor[i][j];
    return sum / orientation_size(orientation, dimensions);
}
