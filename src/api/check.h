/* `whorl check`: what a run would need, found without MPI and without allocating a field. */
#pragma once

#include "case/campaign.h"

/* Fills in what only the files that the case names can tell. */
Status check_case(Campaign *campaign, int ranks, Log *log);
