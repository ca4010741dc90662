/* A case while it is being read: its values so far, and where each was given. */
#pragma once

#include "case/keys.h"

/* A place is a line of the file, from 1, or one of these. */
enum { NOWHERE = 0, COMMAND_LINE = -1 };

typedef struct {
    const char *file;
    Case *settings;
    bool has_no_file;    /* then `file` only stands for the case in messages */
    Status *endless;     /* unless NULL, time.end may be missing, and this gets the refusal */
    int place[MAX_KEYS]; /* of each row of case_keys */
} Draft;

/* Bad input, with the place in front of the message. */
__attribute__((format(printf, 3, 4), warn_unused_result)) Status
draft_refuse(const Draft *draft, int place, const char *format, ...);

int draft_place(const Draft *draft, const char *section, const char *name);

/* Each fails with a suggestion if the name is unknown. */
Status draft_open_section(Draft *draft, int place, const char *section);
Status draft_find_key(const Draft *draft, int place, const char *section, const char *name,
                      const Key **key);

/* `text` is trimmed and unquoted. */
Status draft_assign(Draft *draft, int place, const Key *key, const char *text);

/* Undoes a key, or with NULL a whole section, which is then as if it had not been given. */
Status draft_leave_out(Draft *draft, const char *section, const char *name);

/* Fills in the defaults that depend on other keys, and checks the keys against each other. */
Status draft_resolve(Draft *draft);

/* Of a key that does not apply: whether it was given although the key that switches it on was not,
 * or was given on the command line against a switch in the file. */
bool draft_ignores_by_mistake(const Draft *draft, const Key *key);

/* The part of draft_resolve() that finds K and epsilon for Pope's spectrum. */
Status draft_resolve_pope(Draft *draft);

/* The part that refuses what two-dimensional flow cannot do, and sets its Lz. */
Status draft_resolve_plane(Draft *draft);

/* The part for [particles]. */
Status draft_resolve_particles(Draft *draft);

/* The part that concerns the scalars and the magnetic field, and which fields files hold. */
Status draft_resolve_unknowns(Draft *draft);

/* The part that refuses what large-eddy simulation and truncated snapshots cannot do. */
Status draft_resolve_closures(Draft *draft);

/* The part that refuses what does not work under a mean shear. */
Status draft_resolve_shear(Draft *draft);

/* The part that refuses what a stretched grid cannot do, and sets the width of a wake. */
Status draft_resolve_stretch(Draft *draft);
