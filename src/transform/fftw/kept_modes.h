/* Moves the kept modes between a Field and one of FFTW's arrays, whose planes lie on other ranks.
 */
#pragma once

#include "spectral/field.h"
#include "transform/engine.h"
#include "transform/fftw/cube.h"

typedef struct {
    const Slab *slab;
    const Cube *cube;
    real *pencils; /* [y of the cube's planes][block]: the kept modes, on FFTW's ranks */
} KeptModes;

/* The size of `pencils`, for a grid with `ny` points along y. */
int64_t kept_modes_bytes(const Slab *slab, int64_t ny);

/* From `field` to `pencils`, and back. Collective. */
void kept_modes_fetch(const KeptModes *kept, Field field);
void kept_modes_return(const KeptModes *kept, Field field);

/* Sets the cube's array to a derivative of `pencils`, with zeros for the other modes. */
void kept_modes_expand(const KeptModes *kept, Derivative derivative, int array);

/* Adds a derivative of the cube's array to `pencils`, and normalises it. */
void kept_modes_add(const KeptModes *kept, Derivative derivative, int array);
