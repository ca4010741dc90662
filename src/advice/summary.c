#include "advice/summary.h"

#include <inttypes.h>

#include "analysis/truncation.h"
#include "case/campaign.h"
#include "io/initial_state.h"
#include "physics/equations.h"
#include "physics/forcing/forcing.h"
#include "physics/forcing/steady.h"
#include "stepping/control/step_limit.h"

static void print_stretch(const Case *settings, const Box *box, Log *log) {
    const double even = box->length[Z] / (double)box->n[Z];
    log_note(log, "stretch: z spacing from %.3g at mid-box to %.3g at the ends, by %s",
             even / box->stretch, even * box->stretch,
             box_is_mapped(box) ? "the mapped method" : "FOCUSS");
    if (box_needs_focuss(box))
        log_note(log,
                 "  it fits %" PRId64 " modes; it is slow, and wrong once the flow is wide-band",
                 box_focuss_modes(box));
    if (!step_is_fixed(&settings->time) && isfinite(mapped_automatic_step(settings, box)))
        log_note(log, "  diffusion along z limits the step to %.3g",
                 mapped_automatic_step(settings, box));
    log_note(
        log,
        "  statistics files hold /profile alone, and integral_scale is nan: the rest assumes a "
        "homogeneous flow");
}

void summary_print(const Case *settings, EngineKind kind, Isa isa, const char *reason, Log *log) {
    const Box box = box_from_grid(&settings->grid);
    log_note(log,
             "grid: %" PRId64 " x %" PRId64 " x %" PRId64 " points, k_max = %g, " REAL_NAME
             " precision",
             box.n[X], box.n[Y], box.n[Z], box_k_max(&box));
    if (box.stretch > 1)
        print_stretch(settings, &box, log);
    if (kind == ENGINE_SIMD)
        log_note(log, "engine: simd, with %s vectors", isa_name(isa));
    else
        log_note(log, "engine: fftw (%s)", reason);
}

Status summary_describe_start(const Case *settings, Log *log) {
    const Box box = box_from_grid(&settings->grid);
    TRY(mapped_check_step(settings, &box));
    if (settings->forcing.type == FORCING_FORMULA)
        TRY(steady_force_describe(settings, &box, log));
    return initial_state_describe(settings, &box, log);
}

Status summary_check_start(const Case *settings, Log *log) {
    const Box box = box_from_grid(&settings->grid);
    TRY(summary_describe_start(settings, log));
    TRY(truncation_check(settings));
    return forcing_check(settings, &box, initial_state_lowest_wavenumber(settings, &box));
}

Status summary_check_stage(const Case *before, const Case *now, Log *log) {
    if (before->grid.is_sheared && !now->grid.is_sheared)
        return failure(
            EXIT_BAD_INPUT,
            "fluid.shear cannot return to 0, since a sheared field is not periodic along "
            "z; start a new run from a snapshot whose shear_offset is 0");
    const Case newcomers = case_of_newcomers(before, now);
    const Box box = box_from_grid(&now->grid);
    TRY(summary_describe_start(&newcomers, log));
    TRY(truncation_check(now));
    return forcing_check(now, &box, 0);
}

Status in_stage(double start, Status status) {
    if (!failed(status) || start == FROM_THE_BEGINNING)
        return status;
    return caused_by(status.cause,
                     failure(status.code, "%s (in the stage from t = %g)", status.message, start));
}

/* The integrating factor is stable at any kappa k^2 dt, but beyond this AB3 leaves a mode that its
 * source holds steady over 3% too small. */
static const double MOST_DIFFUSION_IN_A_STEP = 0.5;

void summary_warn_of_fast_diffusion(const Case *settings, double dt, Log *log) {
    const Box box = box_from_grid(&settings->grid);
    const Model model = equations_of(settings);
    for (const Unknown *f = model.unknown; f < model.unknown + model.unknowns; f++) {
        if (f->diffusivity <= settings->fluid.viscosity)
            continue;
        const double longest =
            MOST_DIFFUSION_IN_A_STEP / (f->diffusivity * square(box_k_max(&box) / 2));
        if (dt > longest)
            log_warning(log,
                        "the %s diffuses faster than a step of %.3g can follow, so its modes "
                        "beyond k = %.3g are inaccurate; set time.dt below %.3g",
                        f->noun, dt, sqrt(MOST_DIFFUSION_IN_A_STEP / (f->diffusivity * dt)),
                        longest);
    }
}
