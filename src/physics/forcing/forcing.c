#include "physics/forcing/forcing.h"

#include "physics/equations.h"
#include "physics/forcing/steady.h"

static const ForcingMethod *const methods[] = {
    [FORCING_CONSTANT_POWER] = &constant_power_forcing,
    [FORCING_CONSTANT_ENERGY] = &constant_energy_forcing,
    [FORCING_RANDOM] = &random_forcing,
};

static Term banded_force(const ForcingCase *forcing) {
    if (forcing->type == FORCING_LINEAR)
        return linear_force(forcing);
    Term term = band_term(methods[forcing->type]->term, forcing->k_min, forcing->k_max);
    term.force.choice = mode_choice_of(forcing);
    return term;
}

Status forcing_check(const Case *settings, const Box *box, double lowest_wavenumber) {
    const double k_min = settings->forcing.k_min, k_max = settings->forcing.k_max;
    if (settings->forcing.type == FORCING_NONE || settings->forcing.type == FORCING_FORMULA)
        return SUCCESS;
    Term term = banded_force(&settings->forcing);
    if (!band_is_empty(box, &term))
        return settings->forcing.type == FORCING_LINEAR
                   ? SUCCESS
                   : methods[settings->forcing.type]->check(settings, lowest_wavenumber);
    term.force.choice = (ModeChoice){0};
    if (!band_is_empty(box, &term))
        return failure(EXIT_BAD_INPUT,
                       "forcing.modes and forcing.kz_max leave no modes in the band from k = %g to "
                       "%g; widen it, or choose more of it",
                       k_min, k_max);
    if (k_min > 0)
        return failure(
            EXIT_BAD_INPUT,
            "forcing.k_min = %g and forcing.k_max = %g leave no modes in the band: no "
            "wavenumber that this grid keeps lies between them; lower k_min or raise k_max",
            k_min, k_max);
    return failure(
        EXIT_BAD_INPUT,
        "forcing.k_max = %g leaves no modes in the band: the lowest wavenumber of this box is %g",
        k_max, lowest_wavenumber_of(box));
}

void forcing_records(Records records, Flow *flow) {
    record_number(records, "band_energy", &flow->band_energy);
}

void add_forcing(Model *model, const Case *settings) {
    const ForcingCase *forcing = &settings->forcing;
    if (forcing->type == FORCING_FORMULA)
        model_add_term(model, steady_force);
    else if (forcing->type != FORCING_NONE)
        model_add_term(model, banded_force(forcing));
}
