/* What the tables that a run writes have in common. Nothing here is collective. */
#pragma once

#include "io/files.h"

/* Rewrites the first `*bytes` of a table, whole or not at all, under the line `header`, and with
 * nan in `added` more columns. Sets `*bytes` to the new size. */
Status csv_widen(const char *path, const char *header, int added, int64_t *bytes);
