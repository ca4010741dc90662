/* The rules that involve more than one key. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "case/dimensions.h"
#include "case/draft.h"
#include "case/value.h"

#define DEFAULT_TOLERANCE 1e-3
#define MOST_SHELLS 1e5
#define MOST_INTERVALS 1e12 /* beyond this, adding one to the time is mostly round-off */

/* A key without effect is accepted, so that a type can be switched on the command line. */
static Status drop_idle_keys(Draft *draft) {
    for (int i = 0; i < case_key_count; i++)
        if (!key_applies(&case_keys[i], draft->settings)) {
            draft->settings->is_ignored[i] = draft_ignores_by_mistake(draft, &case_keys[i]);
            value_reset(&case_keys[i], draft->settings);
            draft->place[i] = NOWHERE;
        }
    return SUCCESS;
}

static Status require_keys(Draft *draft) {
    for (int i = 0; i < case_key_count; i++) {
        const Key *key = &case_keys[i];
        if (!key_is_required(key) || draft->place[i] || !key_applies(key, draft->settings))
            continue;
        if (key->applies && key_find(key->section, "type"))
            return draft_refuse(draft, draft_place(draft, key->section, "type"),
                                "%s.%s is missing; [%s] needs it with %s", key->section, key->name,
                                key->section, key->applies->text);
        const Status missing =
            draft_refuse(draft, NOWHERE, "%s.%s is missing; add \"%s = ...\" under [%s]",
                         key->section, key->name, key->name, key->section);
        if (!draft->endless || key->offset != offsetof(Case, time.end))
            return missing;
        *draft->endless = missing;
    }
    return SUCCESS;
}

static Status resolve_intervals(Draft *draft) {
    TimeCase *time = &draft->settings->time;
    OutputCase *output = &draft->settings->output;
    time->tolerance_is_default = time->dt == 0 && step_is_fixed(time);
    if (time->tolerance_is_default)
        time->tolerance = DEFAULT_TOLERANCE;
    const struct {
        const char *section, *name;
        double *value, otherwise;
    } intervals[] = {
        {"time", "dt", &time->dt, 0},
        {"output", "series_every", &output->series_every, EVERY_STEP},
        {"output", "statistics_every", &output->statistics_every, FIRST_AND_LAST},
        {"output", "snapshot_every", &output->snapshot_every, FIRST_AND_LAST},
        {"output", "slice_every", &output->slice_every, 0},
        {"output", "probes_every", &output->probes_every, EVERY_STEP},
        {"output", "particles_every", &output->particles_every, FIRST_AND_LAST},
    };
    for (int i = 0; i < LENGTH_OF(intervals); i++) {
        const int place = draft_place(draft, intervals[i].section, intervals[i].name);
        double *value = intervals[i].value;
        if (place == NOWHERE)
            *value = intervals[i].otherwise;
        else if (*value > 0 && time->end / *value > MOST_INTERVALS)
            return draft_refuse(draft, place,
                                "%s.%s = %g goes over %g times into time.end = %g; "
                                "raise it, or end sooner",
                                intervals[i].section, intervals[i].name, *value, MOST_INTERVALS,
                                time->end);
    }
    return SUCCESS;
}

static Status resolve_kz_max(Draft *draft) {
    if (draft_place(draft, "forcing", "kz_max") == NOWHERE)
        draft->settings->forcing.kz_max = INFINITY;
    return SUCCESS;
}

/* No mode lies beyond the corner of the Nyquist wavenumbers. */
static Status refuse_narrow_shells(Draft *draft) {
    const GridCase *grid = &draft->settings->grid;
    const double width = draft->settings->output.shell_width;
    double corner_squared = 0;
    for (int axis = 0; axis < AXES; axis++)
        corner_squared += square(M_PI * (double)grid->n[axis] / grid->length[axis]);
    if (width == 0 || sqrt(corner_squared) / width <= MOST_SHELLS)
        return SUCCESS;
    return draft_refuse(draft, draft_place(draft, "output", "shell_width"),
                        "output.shell_width = %g gives over %g shells; make it %.3g or more", width,
                        MOST_SHELLS, 1.01 * sqrt(corner_squared) / MOST_SHELLS);
}

/* All but the profile assume that the flow is homogeneous, as it is not on a stretched grid. */
unsigned case_statistics(const Case *settings) {
    if (settings->output.statistics)
        return settings->output.statistics;
    if (settings->grid.stretch > 1)
        return 1U << STATISTICS_PROFILE;
    bool has_axis = false;
    for (int i = 0; i < MAX_SCALARS; i++)
        has_axis |= scalar_buoyancy(&settings->scalars[i]) != 0;
    for (int axis = 0; axis < AXES; axis++)
        has_axis |= settings->fluid.rotation[axis] != 0 || settings->magnetic.mean_field[axis] != 0;
    has_axis &= dimensions_of(settings->grid.n) == AXES;
    return (1U << (has_axis ? STATISTICS_AXISYMMETRIC + 1 : STATISTICS_AXISYMMETRIC)) - 1;
}

static Status resolve_directory(Draft *draft) {
    char *directory = draft->settings->output.directory;
    const char *slash = strrchr(draft->file, '/'), *name = slash ? slash + 1 : draft->file;
    const char *dot = strrchr(name, '.');
    const bool has_extension = dot && dot > name + strspn(name, ".");
    if (!*directory && !draft->has_no_file)
        snprintf(directory, CASE_PATH_SIZE, "runs/%.*s",
                 (int)(has_extension ? (size_t)(dot - name) : strlen(name)), name);
    return SUCCESS;
}

static Status resolve_threads(Draft *draft) {
    RunCase *run = &draft->settings->run;
    run->threads_are_inherited = draft_place(draft, "run", "threads") == NOWHERE;
    if (run->threads_are_inherited) {
        const char *variable = getenv("OMP_NUM_THREADS"); /* may be a list, outermost first */
        const int64_t wanted = variable ? strtoll(variable, NULL, 10) : 1;
        const int64_t most = (int64_t)key_find("run", "threads")->bounds->most;
        run->threads = min_int(max_int(wanted, 1), most);
    }
    return SUCCESS;
}

static Status refuse_odd_exchange_bits(Draft *draft) {
    const int64_t bits = draft->settings->run.exchange_bits;
    if (bits == 0 || bits == 16 || bits == 32 || bits == 64)
        return SUCCESS;
    return draft_refuse(draft, draft_place(draft, "run", "exchange_bits"),
                        "run.exchange_bits is %d, but it must be 16, 32 or 64", (int)bits);
}

Status draft_resolve(Draft *draft) {
    static Status (*const rules[])(Draft *) = {
        drop_idle_keys,          require_keys,           draft_resolve_shear,
        draft_resolve_plane,     draft_resolve_pope,     resolve_intervals,
        draft_resolve_unknowns,  resolve_directory,      resolve_threads,
        draft_resolve_stretch,   draft_resolve_closures, refuse_narrow_shells,
        draft_resolve_particles, resolve_kz_max,         refuse_odd_exchange_bits,
    };
    for (int i = 0; i < LENGTH_OF(rules); i++)
        TRY(rules[i](draft));
    return SUCCESS;
}
