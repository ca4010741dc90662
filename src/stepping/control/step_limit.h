/* The mapped method steps diffusion along z explicitly, which limits the step. */
#pragma once

#include "case/case.h"
#include "spectral/box.h"

/* The longest step that time.tolerance or time.cfl may choose; INFINITY on any other grid. */
double mapped_automatic_step(const Case *settings, const Box *box);

/* Fails with EXIT_BAD_INPUT if a fixed step is unstable. Not collective. */
Status mapped_check_step(const Case *settings, const Box *box);
