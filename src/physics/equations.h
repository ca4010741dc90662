/* The Boussinesq equations in a rotating frame:
 *
 *     du/dt = -div(u u) - 2 Omega x u + b e_z + f - grad p + nu lap u,    div u = 0
 *     ds/dt = -div(u s) - (G + N^2) w + kappa lap s
 *
 * for each of up to four scalars s. The buoyancy b is the sum of each times a factor of its own.
 * The folders beside this file add the rest. */
#pragma once

#include "physics/model.h"

/* The parts of the equations that the case uses. Allocates nothing, and is not collective. */
Model equations_of(const Case *settings);

/* Whether an eddy viscosity or a hyperviscosity stands in for the unknown's smallest scales, so
 * that the grid need not resolve them. */
bool equations_have_closure(const Case *settings, int unknown);

/* Each part is a file, which adds itself to the model if the case asks for it. */
typedef void EquationPart(Model *model, const Case *settings);
EquationPart add_navier_stokes, add_scalars, add_magnetic_field, add_coriolis, add_buoyancy,
    add_shear, add_damping, add_waves, add_les, add_forcing;
