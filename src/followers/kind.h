/* A kind of thing that follows the flow, and does not act on it. Each has a folder here and a row
 * in followers.c, and nothing above names it. Its functions are called in every run, so they do
 * nothing if the case has no such follower. From `start` on, it may leave out any. */
#pragma once

#include "io/checkpoint.h"

/* Of a table that grows as the series does. */
typedef struct {
    const char *name; /* of its entries, for messages; NULL if there is no table */
    double every;
    int64_t entry_bytes;
} TablePlan;

typedef struct {
    char what[64]; /* as in "2 species of 100 particles"; empty if the case has none */
    double checkpoint_bytes;
    TablePlan table;
    Status lack; /* why they cannot be written yet */
} FollowerPlan;

/* `self` is `size` bytes, which begin as zeros. */
typedef struct {
    size_t size;
    /* Zeros for none. They fall on the exact multiples of their interval, though steps do not. */
    FileKind files;

    /* From the case alone, and not collective. The first fills in what only a file can tell, which
     * may be a checkpoint if `resuming`. */
    Status (*survey)(Case *settings, bool resuming, Log *log);
    FollowerPlan (*plan)(const Case *settings);
    double (*memory_bytes)(const Case *settings, const Team *team); /* of its rank */

    /* After each start of the stepper, to which it may add a Follower. Collective, like the rest.
     */
    Status (*start)(void *self, Flow *flow, Stepper *stepper, double time);
    /* Before the flow or its forces are changed by hand. */
    void (*note_change)(void *self, bool has_blown_up);
    /* Before the flow is destroyed, to be made anew in the same place. */
    void (*leave_flow)(void *self);
    /* Fills zeros with the state of `from`, but for its files. `flow` is a copy of its flow. */
    Status (*copy)(void *self, const void *from, Flow *flow);
    void (*destroy)(void *self); /* which none may leave out */

    /* Goes on after its earlier files, unless the folder is new, and writes any first one. */
    Status (*open)(void *self, const Flow *flow, const Clock *clock, bool is_new);
    /* Before a step that has a file's time inside it. */
    Status (*expect_file)(void *self, const Clock *clock);
    /* For a time within the last step. */
    Status (*write)(void *self, const Clock *clock, double time);
    /* After each step, for a table. */
    Status (*append)(void *self, const Clock *clock);
    /* Flushes that to disk. Only rank 0 calls it. */
    Status (*sync)(void *self);

    /* As in Annex. */
    void (*save)(void *self, Hdf5Writer *file, bool is_laid_out);
    Status (*restore)(void *self, const Hdf5Reader *file, Flow *flow, const Case *written_by);
} FollowerKind;
