/* Where the y pass finds the modes of a z plane, which lie in one strip from each rank. */
#pragma once

#include "transform/simd/exchange.h"
#include "transform/simd/fft_plan.h"

/* Tables go by the entries of the y pass's plan, and count bytes. The record of a mode of the
 * selected plane and block lies at origin + first[entry] + field_start[field][entry]. */
typedef struct {
    const Exchange *exchange;
    const FftPlan *plan;
    const StripLayout *layout; /* that field_start describes */
    uintptr_t origin;
    char **strip; /* from each rank */
    int64_t *first, *field_start;
    int64_t *tables; /* room for those sums, once for each term of a product */
    /* Records that are rounded, or shared by two fields, go through a line of their own. Its modes
     * lie where their outer butterflies leave their results, so it can be the column itself. */
    int64_t *in_line;
    real *spare_lines; /* one for each field */
} StripMap;

int64_t strip_map_bytes(const EngineSpec *spec);
StripMap strip_map_create(const Exchange *exchange, const FftPlan *along_y);
void strip_map_destroy(StripMap *map);

/* Points the map at this rank's plane `index`, and then at one of its blocks. */
void strip_map_select_plane(StripMap *map, int64_t index);
void strip_map_select_block(StripMap *map, int64_t block);
