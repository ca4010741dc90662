/* What `run` and `check` both say of a case. Not collective. */
#pragma once

#include "case/case.h"

/* The grid, the modes that it keeps, and the engine; `reason` is from flow_choose_engine(). */
void summary_print(const Case *settings, EngineKind kind, Isa isa, const char *reason, Log *log);

/* Checks what a start from time 0 needs beyond a valid case file, and describes the initial field.
 */
Status summary_describe_start(const Case *settings, Log *log);

/* Also foresees whether that field can be forced, which a run finds out from the field itself. */
Status summary_check_start(const Case *settings, Log *log);

/* Checks what a later stage needs beyond a valid case file, and describes any new unknown. */
Status summary_check_stage(const Case *before, const Case *now, Log *log);

/* Names in a failure the stage that it belongs to. */
Status in_stage(double start, Status status);

/* "" or "s". */
static inline const char *plural(double count) {
    return count == 1 ? "" : "s";
}

/* Warns of each unknown that diffuses faster than momentum, and than a step of `dt` can follow. */
void summary_warn_of_fast_diffusion(const Case *settings, double dt, Log *log);
