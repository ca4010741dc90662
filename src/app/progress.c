#include "app/progress.h"

#include <inttypes.h>
#include <stdio.h>

#include "app/stop.h"
#include "case/duration.h"

enum { LINES_PER_HEADING = 30, LONGEST_GAP_SECONDS = 60 };

static void print_pace(const Progress *progress, const Clock *clock, double now) {
    char speed[DURATION_TEXT_SIZE] = "-", left[DURATION_TEXT_SIZE] = "-";
    if (progress->lines > 0) {
        const double seconds = now - progress->wall, most = 1e9;
        const double to_go = (clock->limits.end - clock->time) / (clock->time - progress->time);
        snprintf(speed, sizeof speed, "%.3g", seconds / (double)(clock->step - progress->step));
        format_duration(ceil(fmin(fmax(0, seconds * to_go), most)), left);
    }
    printf(" %9s %11s\n", speed, left);
}

void progress_print(Progress *progress, const Flow *flow, const Clock *clock) {
    if (flow->slab.team.rank != 0 || (progress->lines > 0 && progress->step == clock->step))
        return;
    const double now = wall_clock();
    if (progress->lines == 0)
        progress->began = now;
    if (progress->lines % LINES_PER_HEADING == 0)
        printf("\n%11s %9s %13s %13s %6s %9s %11s\n", "time", "step", "energy", "dissipation",
               "CFL", "s/step", "time left");
    printf("%11.6g %9" PRId64 " %13.6e %13.6e %6.3f", clock->time, clock->step, flow->means.energy,
           2 * flow->settings.fluid.viscosity * flow->means.enstrophy,
           clock->dt * flow->crossing_rate);
    print_pace(progress, clock, now);
    fflush(stdout);
    *progress = (Progress){progress->lines + 1, progress->began, now, clock->time, clock->step};
}

void progress_update(Progress *progress, const Flow *flow, const Clock *clock) {
    const double gap = fmin(fmax(1, (progress->wall - progress->began) / 10), LONGEST_GAP_SECONDS);
    if (wall_clock() - progress->wall >= gap)
        progress_print(progress, flow, clock);
}
