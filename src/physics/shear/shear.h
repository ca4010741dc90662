/* The mean flow U = S (z - Lz/2) along x. The unknowns are what is left beside it. It carries them,
 * which turns their wavevectors (spectral/wavevector.h, and carry.h), and it stretches vectors:
 *
 *     du/dt = ... - S w e_x,    db/dt = ... + S (bz + Bz) e_x
 *
 * where B is the mean magnetic field. */
#pragma once

#include "base/records.h"
#include "physics/flow.h"

/* Sets the box's shear_offset, for the modes and for the engines alike. The coefficients stay. */
void shear_set_offset(Flow *flow, double offset);

/* Adds to d_dt, the velocity's right-hand side, what gives it the gradient of the pressure. */
void shear_add_for_pressure(const Flow *flow, const FlowPencil *at);

/* Adds the columns of a sheared flow to a row of the series. */
void shear_report(const Flow *flow, Columns *columns);

/* The offset and the lost energies, if the flow is sheared. */
void shear_records(Records records, Flow *flow);
