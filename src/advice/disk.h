/* The disk space that a whole run needs. Not collective. */
#pragma once

#include "case/campaign.h"

void disk_print_need(const Campaign *campaign, int stage, Log *log);

/* Warns if the file system of the output folder, which must exist, has less than that. */
void disk_warn_if_short(const Campaign *campaign, Log *log);

/* Fails if a run from the time `start` would write too many files, or lacks what they are to hold.
 */
Status disk_check_files(const Campaign *campaign, double start);

/* Of the whole run. */
double disk_peak_bytes(const Campaign *campaign);
