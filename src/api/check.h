/* `whorl check`: what a run would need, found without MPI and without allocating a field. */
#pragma once

#include "case/case.h"

/* Fills in particles.count, where they start from a file. */
Status check_case(Case *settings, int ranks, Log *log);
