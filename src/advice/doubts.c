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
    double first = INFINITY, last = 0, corner_squared = 0;
    for (int axis = 0; axis < AXES; axis++) {
        const double k = (double)box.max_mode[axis] * box.dk[axis];
        first = fmin(first, box.dk[axis]);
        last = fmax(last, k);
        corner_squared += square(k);
    }
    const double k_max = settings->forcing.k_max;
    if (k_max > last)
        log_warning(
            log,
            "forcing.k_max = %g takes in %s, so the smallest eddies are forced too; it is a "
            "wavenumber, and those of this box run from %.3g to %.3g along an axis",
            k_max, square(k_max) >= corner_squared ? "every mode" : "most modes", first, last);
}

/* An eddy viscosity takes one length, pi / k_max, from the coarsest axis, and grows as its square.
 * Across a layer that is thinner than that length, there are no eddies to lose. */
static void warn_of_uneven_filter(const Case *settings, Log *log) {
    static const double MOST_UNEVEN = 2.5;
    const Box box = box_from_grid(&settings->grid);
    const double k_max = box_k_max(&box);
    double finest = 0;
    for (int axis = 0; axis < AXES; axis++)
        if (box.dk[axis] <= k_max)
            finest = fmax(finest, (double)box.max_mode[axis] * box.dk[axis]);
    if (settings->les.model != LES_NONE && finest > MOST_UNEVEN * k_max)
        log_warning(log,
                    "the eddy viscosity takes its filter from k_max = %.3g of the coarsest axis, "
                    "and may be %.3g times too large for the finest, which reaches k = %.3g; give "
                    "grid.n like spacings along all axes",
                    k_max, square(finest / k_max), finest);
    else if (settings->les.model == LES_SPECTRAL && box_shell_width(&box) > k_max / 2)
        log_warning(log,
                    "the spectral eddy viscosity takes E(k_max) from a shell of width %.3g, which "
                    "holds the large eddies too; use a deeper box, or another les.model",
                    fmin(box_shell_width(&box), k_max));
}

void doubts_about_case(const Case *settings, Log *log) {
    case_warn_of_ignored_keys(settings, log);
    warn_of_wide_band(settings, log);
    warn_of_uneven_filter(settings, log);
}

/* The flow bends a mean magnetic field into b, as it stirs a mean gradient into a scalar. */
static bool has_source(const Case *settings, const Model *model, int unknown) {
    const double *mean = settings->magnetic.mean_field;
    if (unknown == model_find(model, "magnetic"))
        return mean[X] != 0 || mean[Y] != 0 || mean[Z] != 0;
    for (int i = 0; i < model->terms; i++)
        if (model->term[i].unknown == unknown && !model->term[i].sink)
            return true;
    return false;
}

static void warn_of_no_source(const Unknown *f, Log *log) {
    log_warning(log,
                "the %s starts uniform and has no source, so it will stay so; give it %san initial "
                "field, or leave out [%s]",
                f->noun, f->count == 1 ? "a mean_gradient or " : "", f->name);
}

/* The flow bends a uniform vector too. */
static bool is_uniform(const Flow *flow, int unknown) {
    const Means *means = &flow->means[unknown];
    return (flow->model.unknown[unknown].count == 1 ? means->enstrophy : means->energy) == 0;
}

void doubts_about_state(const Flow *flow, Log *log) {
    const Model *model = &flow->model;
    for (int unknown = VELOCITY + 1; unknown < model->unknowns; unknown++)
        if (!has_source(&flow->settings, model, unknown) && is_uniform(flow, unknown))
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
        if (!has_source(settings, &model, unknown) && !is_given_a_start(settings, &model, f))
            warn_of_no_source(f, log);
    }
}
