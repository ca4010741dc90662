/* Text files, however they were saved, as UTF-8 with "\n" line ends. */
#pragma once

#include "base/numbers.h"
#include "base/status.h"

/* Reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark. A byte that is not UTF-8 is
 * taken as Windows-1252, which contains Latin-1. The caller frees `*text`. */
Status decode_text(const char *name, const unsigned char *bytes, int64_t size, char **text);

/* Likewise from a file of at most `limit` bytes. `what` names its role, as in "case file". */
Status read_text_file(const char *path, const char *what, int64_t limit, char **text);
