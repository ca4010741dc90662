/* The settings of a case's stages, between parse.c and campaign.c. */
#pragma once

#include "case/draft.h"

/* A list, in the order in which they were given. */
typedef struct Staged {
    struct Staged *next;
    double time;
    int place;
    const Key *key; /* NULL for the heading alone */
    char value[];   /* trimmed and unquoted */
} Staged;

/* Assigns the keys of the first stage, and lists the others. Resolves nothing. */
Status draft_parse(Draft *draft, const char *text, int override_count, char *const overrides[],
                   Staged **list);
void staged_free(Staged *list);
