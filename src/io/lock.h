/* Keeps a second run out of an output folder. The system holds the lock, so it ends with the
 * process however that ends. Not collective. */
#pragma once

#include "io/files.h"

/* Set the log, and start the rest from zeros. */
typedef struct Lock {
    Log *log;
    Path path;
    int descriptor;
    bool held;
    struct Lock *next; /* of those that this process holds */
} Lock;

/* Fails with EXIT_BAD_INPUT if a live run holds it. A lock must not move while it is held. */
Status lock_take(Lock *lock, const char *folder);

void lock_release(Lock *lock);
