/* Where the y pass finds the modes of a plane, which lie in one strip from each rank. */
#pragma once

#include "transform/simd/exchange.h"
#include "transform/simd/fft_plan.h"

/* Tables go by the entries of the y pass's plan, and count bytes from `base`. */
typedef struct {
    uintptr_t base;
    Strip *strip; /* from each rank that has modes */
    int strip_count;
    bool strips_alike; /* whether all hold equally many ky, and so have the same step */
    int64_t mode_count, value_bytes;
    int64_t *entry_of_ky;  /* from the most negative mode */
    int64_t *first, *step; /* a mode's place in column 0, and from one column to the next */
    int64_t *tables;       /* room for the places in a column, once for each term of a product */
    /* A narrow block's fields share columns, so the y pass works on copies: [field][entry]. */
    real *unshared;
    int64_t *in_order; /* the places of one field there */
} StripMap;

int64_t strip_map_bytes(const EngineSpec *spec);
StripMap strip_map_create(const EngineSpec *spec, const FftPlan *along_y);
void strip_map_destroy(StripMap *map);

/* Points the map at this rank's plane `index`. */
void strip_map_select(StripMap *map, const Exchange *exchange, int64_t index);
