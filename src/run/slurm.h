/* The time limit of the SLURM job that this process runs in. */
#pragma once

#include "base/log.h"

/* INFINITY outside a job, or without a limit. Warns if it cannot find out. */
double slurm_seconds_left(Log *log);
