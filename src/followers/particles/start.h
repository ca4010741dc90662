/* Where particles start: at random, or at the positions in particles.path, which is a file as in
 * io/input/positions.h. */
#pragma once

#include "particles/particles.h"

/* How many there are of each species. Checks the file, and the values of its first four million
 * rows. Not collective. */
Status particle_start_count(const Case *settings, Log *log, int64_t *count);

/* Collective. */
Status particle_start_place(Particles *particles);
