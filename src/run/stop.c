#include "run/stop.h"

#include <signal.h>
#include <time.h>

#include "followers/followers.h"
#include "run/slurm.h"

/* Of several reasons the first is reported, so that a job script sees a request before a limit.
 * Such scripts read these texts, so they must stay as they are. */
enum {
    BY_FILE,
    BY_SIGTERM,
    BY_SIGINT,
    BY_SIGUSR1,
    BY_PROGRAM,
    BY_WALL_TIME,
    BY_SLURM,
    CHECKPOINT_DUE
};

static const struct {
    const char *text;
    int signal;
} reasons[CHECKPOINT_DUE + 1] = {
    [BY_FILE] = {"the STOP file", 0},       [BY_SIGTERM] = {"SIGTERM", SIGTERM},
    [BY_SIGINT] = {"SIGINT", SIGINT},       [BY_SIGUSR1] = {"SIGUSR1", SIGUSR1},
    [BY_PROGRAM] = {"the program", 0},      [BY_WALL_TIME] = {"run.wall_time", 0},
    [BY_SLURM] = {"SLURM's time limit", 0},
};

#define FILE_CHECK_SECONDS 0.5 /* a parallel file system minds being asked at every step */
#define SLACK_SHARE 0.05       /* of the time allowed, for starting and ending processes */
#define STEPS_OF_A_CHANGE 5    /* of stage, with the step that follows it */
#define MOST_SLACK_SECONDS 60.0
#define GUESSED_BYTES_PER_SECOND 1e8 /* of one rank's writing, until a checkpoint is timed */

double wall_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void stop_enter_stage(Stop *stop, const Case *settings) {
    const Team *team = stop->team;
    const double minutes = settings->output.directory[0] ? settings->output.checkpoint_minutes : 0;
    /* Without a checkpoint to write, nothing is gained by stopping before SLURM does. */
    if (team->rank == 0 && minutes > 0 && isinf(stop->checkpoint_interval)) {
        const double slurm_end = slurm_seconds_left(team->log) + wall_clock();
        stop->deadline = fmin(stop->deadline, slurm_end);
        stop->deadline_is_slurms = stop->deadline == slurm_end;
    }
    stop->checkpoint_interval = minutes > 0 ? 60 * minutes : INFINITY;
    stop->next_checkpoint = fmin(stop->next_checkpoint, wall_clock() + stop->checkpoint_interval);
    stop->slack = fmin(MOST_SLACK_SECONDS, SLACK_SHARE * fmax(0, stop->deadline - stop->launched));
    const double bytes = checkpoint_bytes(settings);
    stop->snapshot_ratio = settings->output.snapshot_every != 0
                               ? (double)output_kind(SNAPSHOTS)->file_bytes(settings) / bytes
                               : 0;
    /* Ranks share the file system, so their rates do not simply add up. */
    stop->checkpoint_seconds =
        minutes > 0 ? bytes / (GUESSED_BYTES_PER_SECOND * sqrt(team->size)) : 0;
}

void stop_expect_stage(Stop *stop, const Case *before, const Case *next) {
    const double growth = fmax(1, checkpoint_bytes(next) / checkpoint_bytes(before));
    stop->expected_step =
        growth * (STEPS_OF_A_CHANGE * stop->longest_step + stop->checkpoint_seconds);
}

Stop stop_create(const Case *settings, const Team *team, double launched) {
    const double limit = settings->run.wall_time;
    Stop stop = stop_on_request_alone(team);
    stop.stop_file = path_of("%s/STOP", settings->output.directory);
    stop.launched = launched;
    stop.deadline = limit > 0 ? launched + limit : INFINITY;
    stop.next_file_check = settings->output.directory[0] ? 0 : INFINITY;
    stop_enter_stage(&stop, settings);
    return stop;
}

Stop stop_on_request_alone(const Team *team) {
    return (Stop){team, .deadline = INFINITY, .checkpoint_interval = INFINITY,
                  .next_checkpoint = INFINITY, .next_file_check = INFINITY};
}

static unsigned look_at_clock(Stop *stop) {
    const double now = wall_clock();
    unsigned events = 0;
    if (stop->stepped) {
        stop->longest_step = fmax(stop->longest_step, now - stop->last_look);
        const double step = fmax(fmax(stop->longest_step, stop->expected_step),
                                 stop->snapshot_ratio * stop->checkpoint_seconds);
        const double needed = 2 * (step + stop->checkpoint_seconds) + stop->slack;
        if (now + needed >= stop->deadline)
            events |= 1U << (stop->deadline_is_slurms ? BY_SLURM : BY_WALL_TIME);
        if (now >= stop->next_checkpoint)
            events |= 1U << CHECKPOINT_DUE;
    }
    stop->stepped = true;
    stop->expected_step = 0;
    stop->last_look = now;
    return events;
}

static unsigned look_for_file(Stop *stop) {
    if (wall_clock() < stop->next_file_check)
        return 0;
    stop->next_file_check = wall_clock() + FILE_CHECK_SECONDS;
    return path_exists(stop->stop_file.text) ? 1U << BY_FILE : 0;
}

bool stop_requested(Stop *stop, int request, bool is_between_steps) {
    stop->events = 0;
    if (stop->team->rank == 0)
        stop->events = look_for_file(stop) | (is_between_steps ? look_at_clock(stop) : 0);
    int reason = BY_SIGTERM;
    while (reason < BY_PROGRAM && request != reasons[reason].signal)
        reason++;
    stop->events |= request ? 1U << reason : 0;
    MPI_Allreduce(MPI_IN_PLACE, &stop->events, 1, MPI_UNSIGNED, MPI_BOR, stop->team->comm);
    return stop_reason(stop) != NULL;
}

bool stop_checkpoint_due(const Stop *stop) {
    return stop->events & 1U << CHECKPOINT_DUE;
}

static int first_reason(const Stop *stop) {
    int reason = 0;
    while (reason < CHECKPOINT_DUE && !(stop->events & 1U << reason))
        reason++;
    return reason;
}

const char *stop_reason(const Stop *stop) {
    return reasons[first_reason(stop)].text;
}

int stop_signal(const Stop *stop) {
    return reasons[first_reason(stop)].signal;
}

void stop_note_checkpoint(Stop *stop, double began) {
    const double now = wall_clock();
    stop->checkpoint_seconds = now - began;
    stop->last_look += stop->checkpoint_seconds;
    stop->next_checkpoint = now + stop->checkpoint_interval;
}

Status stop_acknowledge(const Stop *stop) {
    const bool obeyed = stop->team->rank == 0 && stop->events & 1U << BY_FILE;
    return team_agree(stop->team, obeyed ? file_remove(stop->stop_file.text) : SUCCESS);
}
