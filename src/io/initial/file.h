/* The initial fields that come from a user's file. */
#pragma once

#include "physics/initial/isotropic.h"

/* initial.type = spectrum: a table of k and E(k). */
SpectrumSource tabulated_spectrum;

/* initial.type = file: a snapshot, or the arrays of another program. `layout` finds the axes and
 * points of one array, `contents` the array of each component, and `planes` brings the values to
 * their ranks. This checks all but the values, and says how they will be read. Not collective. */
Status initial_file_describe(const Case *settings, Log *log);

/* Whether the file will give this component of the state. Not collective. */
bool initial_file_holds(const Case *settings, int component);

/* Sets the state from the modes that both grids hold, and projects it. Collective. */
Status initial_file_read(Flow *flow, double spare_bytes);

/* Warns if the file comes from a box of another `length`, or from a run with the same random force.
 * `parent` may be NULL. */
void initial_warn_of_parent(const Case *settings, const double length[AXES], const Case *parent,
                            Log *log);

/* If the first says so, the others stand in for the three above. */
bool initial_is_checkpoint(const Case *settings);
Status initial_checkpoint_describe(const Case *settings, Log *log);
bool initial_checkpoint_holds(const Case *settings, int component);
Status initial_checkpoint_read(Flow *flow);
