#include "run/progress.h"

#include <inttypes.h>
#include <stdio.h>

#include "case/duration.h"
#include "run/stop.h"

enum { LINES_PER_HEADING = 30, LONGEST_GAP_SECONDS = 60 };

typedef struct {
    char speed[DURATION_TEXT_SIZE], left[DURATION_TEXT_SIZE];
} Pace;

static Pace pace_of(const Progress *progress, const Clock *clock, double now) {
    Pace pace = {"-", "-"};
    if (progress->lines > 0) {
        const double seconds = now - progress->wall, most = 1e9;
        const double to_go = (clock->limits.end - clock->time) / (clock->time - progress->time);
        snprintf(pace.speed, sizeof pace.speed, "%.3g",
                 seconds / (double)(clock->step - progress->step));
        format_duration(ceil(fmin(fmax(0, seconds * to_go), most)), pace.left);
    }
    return pace;
}

void progress_print(Progress *progress, const Flow *flow, const Clock *clock) {
    Log *log = flow->slab.team.log;
    if (!progress || !log || (progress->lines > 0 && progress->step == clock->step))
        return;
    const double now = wall_clock();
    if (progress->lines == 0)
        progress->began = now;
    if (progress->lines % LINES_PER_HEADING == 0)
        log_line(log, LINE_PROGRESS, "\n%11s %9s %13s %13s %6s %9s %11s", "time", "step", "energy",
                 "dissipation", "CFL", "s/step", "time left");
    const Pace pace = pace_of(progress, clock, now);
    log_line(log, LINE_PROGRESS, "%11.6g %9" PRId64 " %13.6e %13.6e %6.3f %9s %11s", clock->time,
             clock->step, flow->means[VELOCITY].energy, flow->means[VELOCITY].dissipation,
             clock->dt * flow->crossing_rate, pace.speed, pace.left);
    *progress = (Progress){progress->lines + 1, progress->began, now, clock->time, clock->step};
}

void progress_update(Progress *progress, const Flow *flow, const Clock *clock) {
    if (!progress)
        return;
    const double gap = fmin(fmax(1, (progress->wall - progress->began) / 10), LONGEST_GAP_SECONDS);
    if (wall_clock() - progress->wall >= gap)
        progress_print(progress, flow, clock);
}
