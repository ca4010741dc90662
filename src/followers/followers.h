/* All that follows a run's flow. Each function here calls its namesake in kind.h for every kind. */
#pragma once

#include "followers/kind.h"

typedef struct {
    Flow *flow;
    void *self[MAX_FOLLOWERS]; /* of each kind */
} Followers;

/* From index 0 until NULL. */
const FollowerKind *follower_kind(int index);

/* Likewise every kind of numbered file: the flow's, and then the followers'. */
const FileKind *file_kind(int index);

/* About the size of a whole checkpoint, with the followers' part. */
double checkpoint_bytes(const Case *settings);

Status followers_survey(Case *settings, bool resuming, Log *log);

/* The flow need not exist yet. followers_destroy() is safe on zeros. */
Followers followers_create(Flow *flow);
void followers_destroy(Followers *followers);

void *followers_find(const Followers *followers, const FollowerKind *kind);

Status followers_start(Followers *followers, Stepper *stepper, double time);
void followers_note_change(Followers *followers, bool has_blown_up);
void followers_leave_flow(Followers *followers);
Status followers_copy(Followers *followers, const Followers *from);
Annex followers_annex(Followers *followers);

Status followers_open(Followers *followers, const Clock *clock, bool is_new);
Status followers_sync(const Followers *followers);
Status followers_expect_step(Followers *followers, const Clock *clock);

/* Whether the planned step has so many files that a checkpoint costs little beside them. */
bool followers_flood(const Case *settings, const Clock *clock);

/* Writes the files and rows of the last step, from the time `since` on. Before each it asks
 * `go_on`, unless that is NULL, and passes on its failure. */
Status followers_write_due(Followers *followers, const Clock *clock, double since,
                           Status (*go_on)(void *context), void *context);
