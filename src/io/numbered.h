/* A folder of files named 000000.h5, 000001.h5, ..., among which users may keep their own.
 * Nothing here is collective. */
#pragma once

#include "io/files.h"

Path numbered_path(const char *folder, int64_t number);

bool numbered_exist(const char *folder);

/* Whether `path` leads, by any links, to one of them. */
bool numbered_include(const char *folder, const char *path);

/* Removes those numbered `first` and above, and any that were left half-written. */
Status numbered_remove_from(const char *folder, int64_t first);
