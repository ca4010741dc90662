/* What a plain pseudospectral code spends on transforms alone for one right-hand side: six to
 * points and three to modes, by FFTW-MPI with measured plans and transposed output. Collective. */
#pragma once

#include "base/team.h"

typedef struct Baseline Baseline;

/* baseline_destroy() is safe after a failure. */
Status baseline_create(const int64_t n[AXES], const Team *team, Baseline **baseline);
void baseline_destroy(Baseline *baseline);

void baseline_run(const Baseline *baseline);
