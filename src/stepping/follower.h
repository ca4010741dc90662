/* A follower sees the state at the end of each step, and may use the engine. That is cheapest then,
 * since the engine has not yet formed the products for the next step. */
#pragma once

#include "transform/engine.h"

enum { MAX_FOLLOWERS = 4 };

typedef struct {
    void (*visit)(void *context, double time); /* collective */
    void *context;
    /* Fills `sent` fields from a pencil of the new state, while that is in the cache. They wait in
     * the engine, with `context` as their sender, unless the state is changed again first. This is
     * optional, and only the first follower's is called. */
    PencilVisitor *send;
    int sent;
} Follower;
