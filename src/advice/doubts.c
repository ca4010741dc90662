#include "advice/doubts.h"

#include "case/keys.h"
#include "io/initial/file.h"
#include "physics/equations.h"
#include "physics/initial/initial.h"

static void warn_of_wide_band(const Case *settings, Log *log) {
    if (!key_applies(key_find("forcing", "k_max"), settings) ||
        settings->forcing.type == FORCING_LINEAR)
        return; /* linear forcing is often meant for every mode */
    const Box box = box_from_grid(&settings->grid);
    double last = 0;
    for (int axis = 0; axis < AXES; axis++)
        last = fmax(last, top_wavenumber_along(&box, axis));
    const double k_max = settings->forcing.k_max;
    if (k_max > last)
        log_warning(
            log,
            "forcing.k_max = %g takes in %s, so the smallest eddies are forced too; it is a "
            "wavenumber, and those of this box run from %.3g to %.3g along an axis",
            k_max, k_max >= corner_wavenumber_of(&box) ? "every mode" : "most modes",
            lowest_wavenumber_of(&box), last);
}

static void warn_of_another_frequency(const ScalarCase *scalar, Log *log) {
    const double buoyancy = scalar_buoyancy(scalar);
    if (scalar->brunt_vaisala > 0 && buoyancy != 1 && buoyancy != 0)
        log_warning(log,
                    "scalar.brunt_vaisala = %g gives the scalar the gradient N^2, so with "
                    "scalar.buoyancy = %g %s; give scalar.mean_gradient in its place",
                    scalar->brunt_vaisala, buoyancy,
                    buoyancy < 0 ? "it drives convection" : "its frequency is not N");
}

void doubts_about_case(const Case *settings, Log *log) {
    case_warn_of_ignored_keys(settings, log);
    warn_of_wide_band(settings, log);
    warn_of_another_frequency(&settings->scalar, log);
    const Closure closure = equations_of(settings).closure;
    if (closure.doubt)
        closure.doubt(settings, log);
}

static bool has_source(const Model *model, int unknown) {
    for (int i = 0; i < model->terms; i++)
        if (model->term[i].unknown == unknown && !model->term[i].sink.column)
            return true;
    return model->unknown[unknown].background > 0;
}

static void warn_of_no_source(const Unknown *f, Log *log) {
    log_warning(log,
                "the %s starts uniform and has no source, so it will stay so; give it %san initial "
                "field, or leave out [%s]",
                f->noun, f->is_solenoidal ? "" : "a mean_gradient or ", f->name);
}

/* The flow bends a uniform vector too. */
static bool is_uniform(const Flow *flow, int unknown) {
    const Means *means = &flow->means[unknown];
    return (flow->model.unknown[unknown].is_solenoidal ? means->energy : means->enstrophy) == 0;
}

void doubts_about_state(const Flow *flow, Log *log) {
    const Model *model = &flow->model;
    for (int unknown = VELOCITY + 1; unknown < model->unknowns; unknown++)
        if (!has_source(model, unknown) && is_uniform(flow, unknown))
            warn_of_no_source(&model->unknown[unknown], log);
}

static bool is_given_a_start(const Case *settings, const Model *model, const Unknown *f) {
    return initial_is_given(settings, model, f) ||
           (settings->initial.type == INITIAL_FILE && initial_file_holds(settings, f->first));
}

void doubts_about_planned_state(const Case *settings, Log *log) {
    const Model model = equations_of(settings);
    for (int unknown = VELOCITY + 1; unknown < model.unknowns; unknown++) {
        const Unknown *f = &model.unknown[unknown];
        if (!has_source(&model, unknown) && !is_given_a_start(settings, &model, f))
            warn_of_no_source(f, log);
    }
}
