#include "followers/followers.h"

#include "base/memory.h"
#include "followers/particles/follower.h"
#include "followers/probes/follower.h"
#include "io/outputs.h"

/* Those with numbered files come first. */
static const FollowerKind *const kinds[] = {&particle_follower, &probe_follower};

enum { KINDS = LENGTH_OF(kinds) };
_Static_assert((int)KINDS <= MAX_FOLLOWERS, "raise MAX_FOLLOWERS");

/* To make a file takes about as long as to write the first; the second takes a second. */
#define BYTES_OF_NEW_FILE 1e6
#define LEAST_FLOOD_BYTES 1e8
#define CHECKPOINTS_IN_A_FLOOD 10

const FollowerKind *follower_kind(int index) {
    return index < KINDS ? kinds[index] : NULL;
}

const FileKind *file_kind(int index) {
    if (index < NUMBERED_OUTPUTS)
        return output_kind((NumberedOutput)index);
    const FollowerKind *kind = follower_kind(index - NUMBERED_OUTPUTS);
    return kind && kind->files.name ? &kind->files : NULL;
}

double checkpoint_bytes(const Case *settings) {
    double bytes = checkpoint_file_bytes(settings);
    for (int i = 0; i < KINDS; i++)
        bytes += kinds[i]->plan(settings).checkpoint_bytes;
    return bytes;
}

Status followers_survey(Case *settings, bool resuming, Log *log) {
    for (int i = 0; i < KINDS; i++)
        TRY(kinds[i]->survey(settings, resuming, log));
    return SUCCESS;
}

Followers followers_create(Flow *flow) {
    Followers followers = {.flow = flow};
    for (int i = 0; i < KINDS; i++)
        followers.self[i] = allocate(1, kinds[i]->size);
    return followers;
}

void followers_destroy(Followers *followers) {
    for (int i = 0; i < KINDS && followers->self[i]; i++) {
        kinds[i]->destroy(followers->self[i]);
        free(followers->self[i]);
    }
}

void *followers_find(const Followers *followers, const FollowerKind *kind) {
    for (int i = 0; i < KINDS; i++)
        if (kinds[i] == kind)
            return followers->self[i];
    return NULL;
}

Status followers_start(Followers *followers, Stepper *stepper, double time) {
    stepper->followers = 0;
    for (int i = 0; i < KINDS; i++)
        if (kinds[i]->start)
            TRY(kinds[i]->start(followers->self[i], followers->flow, stepper, time));
    return SUCCESS;
}

void followers_note_change(Followers *followers, bool has_blown_up) {
    for (int i = 0; i < KINDS; i++)
        if (kinds[i]->note_change)
            kinds[i]->note_change(followers->self[i], has_blown_up);
}

void followers_leave_flow(Followers *followers) {
    for (int i = 0; i < KINDS; i++)
        if (kinds[i]->leave_flow)
            kinds[i]->leave_flow(followers->self[i]);
}

Status followers_copy(Followers *followers, const Followers *from) {
    for (int i = 0; i < KINDS; i++)
        if (kinds[i]->copy)
            TRY(kinds[i]->copy(followers->self[i], from->self[i], followers->flow));
    return SUCCESS;
}

static void save(void *owner, Hdf5Writer *file, bool is_laid_out) {
    const Followers *followers = owner;
    for (int i = 0; i < KINDS; i++)
        if (kinds[i]->save)
            kinds[i]->save(followers->self[i], file, is_laid_out);
}

static Status restore(void *owner, const Hdf5Reader *file, const Case *written_by) {
    const Followers *followers = owner;
    for (int i = 0; i < KINDS; i++)
        if (kinds[i]->restore)
            TRY(kinds[i]->restore(followers->self[i], file, followers->flow, written_by));
    return SUCCESS;
}

Annex followers_annex(Followers *followers) {
    return (Annex){followers, save, restore};
}

Status followers_open(Followers *followers, const Clock *clock, bool is_new) {
    for (int i = 0; i < KINDS; i++)
        if (kinds[i]->open)
            TRY(kinds[i]->open(followers->self[i], followers->flow, clock, is_new));
    return SUCCESS;
}

Status followers_sync(const Followers *followers) {
    for (int i = 0; i < KINDS; i++)
        if (kinds[i]->sync)
            TRY(ON_FIRST_OF(&followers->flow->slab.team, kinds[i]->sync(followers->self[i])));
    return SUCCESS;
}

static double interval_of(const FollowerKind *kind, const Case *settings) {
    return kind->files.name ? numbered_interval(&kind->files, settings) : 0;
}

/* The time of the first file after `time`, in a step that ends at `step_end`; NAN if it has none. A
 * multiple that only round-off parts from the end of a step is that end. */
static double next_file(const FollowerKind *kind, const Case *settings, double time,
                        double step_end) {
    const double every = interval_of(kind, settings), round_off = 1e-9;
    if (every == 0 || time >= step_end)
        return NAN;
    if (isfinite(every)) {
        const double next = clock_multiple_after(time, every);
        if (next < clock_multiple_after(step_end, every))
            return next < step_end - round_off * every ? next : step_end;
    }
    return step_end >= settings->time.end ? step_end : NAN;
}

Status followers_expect_step(Followers *followers, const Clock *clock) {
    const Case *settings = &followers->flow->settings;
    for (int i = 0; i < KINDS; i++)
        if (next_file(kinds[i], settings, clock->time, clock->next_time) < clock->next_time)
            TRY(kinds[i]->expect_file(followers->self[i], clock));
    return SUCCESS;
}

bool followers_flood(const Case *settings, const Clock *clock) {
    double bytes = 0;
    for (int i = 0; i < KINDS; i++) {
        const FileKind *files = &kinds[i]->files;
        const double every = interval_of(kinds[i], settings);
        if (every > 0 && every < clock->dt)
            bytes += clock->dt / every * (BYTES_OF_NEW_FILE + (double)files->file_bytes(settings));
    }
    return bytes > LEAST_FLOOD_BYTES && bytes > CHECKPOINTS_IN_A_FLOOD * checkpoint_bytes(settings);
}

Status followers_write_due(Followers *followers, const Clock *clock, double since,
                           Status (*go_on)(void *context), void *context) {
    const Case *settings = &followers->flow->settings;
    for (int i = 0; i < KINDS; i++) {
        double time = clock->previous_time;
        while (!isnan(time = next_file(kinds[i], settings, time, clock->time))) {
            if (go_on)
                TRY(go_on(context));
            if (time >= since)
                TRY(kinds[i]->write(followers->self[i], clock, time));
        }
        if (kinds[i]->append)
            TRY(kinds[i]->append(followers->self[i], clock));
    }
    return SUCCESS;
}
