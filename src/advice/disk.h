/* The disk space that a whole run needs. Not collective. */
#pragma once

#include "case/case.h"

void disk_print_need(const Case *settings, Log *log);

/* Warns if the file system of the output folder, which must exist, has less than that. */
void disk_warn_if_short(const Case *settings, Log *log);

/* Fails if a run from the time `start` would write too many files, or lacks what they are to hold.
 */
Status disk_check_files(const Case *settings, double start);
