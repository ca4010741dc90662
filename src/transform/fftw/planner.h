/* FFTW's planner, of which a process has one. The program that calls the library may use it too. */
#pragma once

#include "base/status.h"

/* Makes it ready for threads and MPI. Involves no other rank. */
Status planner_prepare(void);
