/* A case with stages: from each of some times on, some keys have other values. Every stage is a
 * whole resolved Case, so that the rest of the solver knows nothing of them. Uses no MPI. */
#pragma once

#include "case/keys.h"

enum { MOST_CAMPAIGN_STAGES = 256 }; /* with the first */
#define FROM_THE_BEGINNING (-1.0)

/* Start from zeros. */
typedef struct {
    int count;
    double start[MOST_CAMPAIGN_STAGES]; /* rising, and the first is FROM_THE_BEGINNING */
    Case *stage;
} Campaign;

/* Like case_parse(), with [at T] sections, and overrides such as "grid.n@20=360". If `path` is NULL
 * the case has no file, and so no default output folder. Unless `endless` is NULL, time.end may be
 * missing: it is then 0, and `*endless` gets the refusal. After a failure there are no stages. */
Status campaign_parse(const char *path, const char *text, int override_count,
                      char *const overrides[], Campaign *out, Status *endless);
Status campaign_read(const char *path, Campaign *out);

Campaign campaign_copy(const Campaign *campaign);
void campaign_free(Campaign *campaign);

/* The resolved first stage, and what each later one changes. The caller frees it. */
char *campaign_format(const Campaign *campaign);

/* The stage whose steps lead up to `time`. */
int campaign_stage_before(const Campaign *campaign, double time);

/* When the stage after `stage` begins, or INFINITY. */
double campaign_next_start(const Campaign *campaign, int stage);

/* Like case_check_resumable(), and says how to stage the change at `time`. */
Status case_check_resumable_at(const Case *before, const Case *now, double time);

/* Fails if a run that has followed `before` until `time` would not have done so under `now`. If it
 * `can_go_on` from there, says how to stage the change. */
Status campaign_check_resumable(const Campaign *before, const Campaign *now, double time,
                                bool can_go_on);

bool key_differs(const Key *key, const Case *a, const Case *b);

/* Whether a stage that follows `before` may set the key. */
bool key_may_be_staged(const Key *key, const Case *before);

/* `now`, with the initial fields of only those unknowns that `before` lacks. */
Case case_of_newcomers(const Case *before, const Case *now);

/* Passes on what the solver and its program have filled in. */
void case_carry_over(const Case *from, Case *to);
