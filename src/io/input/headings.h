/* Which columns hold x, y and z, by their headings: in a text table, in an HDF5 file, or in a
 * program's own table. "x", "X (m)", "pos_x", "xp", "PositionX" and "Points:0" all name x, whereas
 * "v_x" and "dx" name something else. */
#pragma once

#include "base/log.h"
#include "base/numbers.h"
#include "base/status.h"

typedef struct {
    int count;
    const char *const *text;
} Headings;

/* Returns how many axes are named. Columns count from 0, and are -1 for the other axes. */
int headings_find_axes(Headings headings, int column[AXES]);

/* Three columns that do not name all axes are taken in their order, unless the headings forbid it.
 * Warns of every guess. Messages begin with `source`. */
Status headings_choose_columns(Headings headings, const char *source, Log *log, int column[AXES]);

/* Where the components of a vector lie among three entries with names such as "u", "v_y" or
 * "Fz". Leaves `entry` alone unless each names another. */
void headings_order_components(const char *const names[AXES], int entry[AXES]);
