/* K and epsilon from any two of the five scales of Pope's spectrum. Each scale is a product
 * c K^a epsilon^b, so two of them are a linear system for log K and log epsilon. */
#include "case/dimensions.h"
#include "case/draft.h"

typedef struct {
    const char *name;
    double value, c, a, b;
} Scale;

static Status solve(Draft *draft, const Scale *p, const Scale *q) {
    InitialCase *initial = &draft->settings->initial;
    const int place = draft_place(draft, "initial", q->name);
    const double determinant = p->a * q->b - p->b * q->a;
    if (determinant == 0)
        return draft_refuse(draft, place,
                            "initial.%s and %s both fix epsilon and leave K open; replace one by "
                            "energy, length_scale or re_lambda",
                            p->name, q->name);
    const double log_p = log(p->value / p->c), log_q = log(q->value / q->c);
    initial->energy_is_derived = initial->energy == 0;
    initial->dissipation_is_derived = initial->dissipation == 0;
    if (initial->energy_is_derived)
        initial->energy = exp((log_p * q->b - log_q * p->b) / determinant);
    if (initial->dissipation_is_derived)
        initial->dissipation = exp((log_q * p->a - log_p * q->a) / determinant);
    if (!isnormal(initial->energy) || !isnormal(initial->dissipation))
        return draft_refuse(draft, place,
                            "initial.%s and %s give K = %g and epsilon = %g; check their units",
                            p->name, q->name, initial->energy, initial->dissipation);
    return SUCCESS;
}

Status draft_resolve_pope(Draft *draft) {
    const InitialCase *initial = &draft->settings->initial;
    const double nu = draft->settings->fluid.viscosity;
    if (initial->type != INITIAL_POPE)
        return SUCCESS;
    if (nu == 0)
        return draft_refuse(draft, draft_place(draft, "fluid", "viscosity"),
                            "initial.type = pope needs fluid.viscosity above 0, which sets the "
                            "smallest scales of its spectrum");
    const double taylor = dimensions_of(draft->settings->grid.n) == AXES ? 20 : 24;
    const Scale scales[] = {
        {"energy", initial->energy, 1, 1, 0},
        {"dissipation", initial->dissipation, 1, 0, 1},
        {"length_scale", initial->length_scale, 1, 1.5, -1},
        {"kolmogorov_scale", initial->kolmogorov_scale, pow(nu, 0.75), 0, -0.25},
        {"re_lambda", initial->re_lambda, sqrt(taylor / (3 * nu)), 1, -0.5},
    };
    const Scale *given[LENGTH_OF(scales)];
    int count = 0;
    for (int i = 0; i < LENGTH_OF(scales); i++)
        if (scales[i].value > 0)
            given[count++] = &scales[i];
    if (count == 2)
        return solve(draft, given[0], given[1]);
    const int place = draft_place(draft, "initial", "type");
    if (count > 2)
        return draft_refuse(draft, place,
                            "initial.type = pope takes two scales, but %s, %s and %s are given; "
                            "remove one (on the command line: initial.%s=default)",
                            given[0]->name, given[1]->name, given[2]->name, given[0]->name);
    return draft_refuse(draft, place,
                        "initial.type = pope needs two of energy, dissipation, length_scale, "
                        "kolmogorov_scale and re_lambda, but has %s%s",
                        count ? "only " : "none", count ? given[0]->name : "");
}
