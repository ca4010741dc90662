/* Lets another program say when a benchmark may run, so that several can take turns on the cores.
 */
#pragma once

#include "base/team.h"

/* Leaves the cores idle until rank 0 reads a line from standard input; false at its end.
 * Collective.
 */
bool pace_wait_for_line(const Team *team);
