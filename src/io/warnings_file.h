/* whorl-warnings.txt: the warnings of a run, a line each, over all of its jobs. An empty file says
 * that there were none. Nothing here can fail a run, and nothing is collective. */
#pragma once

#include "base/log.h"
#include "case/case.h"

/* Adds the warnings that `log` has given so far to the folder's file, and then each new one at
 * once, so that a kill loses none. A run that is `resumed` keeps those of its earlier jobs.
 * `settings` must last until warnings_file_close(). Both do nothing if `log` is NULL. */
void warnings_file_open(Log *log, Case *settings, bool resumed);

/* Tries once more to write any warning for which the disk had no room, and stops recording. */
void warnings_file_close(Log *log);
