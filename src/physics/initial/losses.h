/* What a field from a file, a formula or a program loses on its way into the flow: the modes that
 * the grid does not keep, and its gradient part. */
#pragma once

#include "base/log.h"
#include "spectral/field.h"

/* Box means, summed over the three components. Start from zeros. */
typedef struct {
    double given;     /* <f.f> over the points at which the field was given */
    double uniform;   /* <f>.<f>, likewise */
    double truncated; /* <f.f> in the kept modes */
    double projected; /* and after the projection */
} Losses;

/* Sums over the points of one component that this rank has seen. Start from zeros. */
typedef struct {
    double values, squares;
} PointSums;

/* Adds the sums of the plane `z` of the grid of `box`, weighted by its share of the box. */
void point_sums_add_plane(PointSums *total, const Box *box, int64_t z, const real *values);

/* Collective. */
void losses_add_component(Losses *losses, const Team *team, PointSums sums);

/* Sets `projected`, where only some components were given: from the mean square of the `others`
 * before the projection, and of all after it. A weak component is judged by its own energy. */
void losses_note_projection(Losses *losses, double others, double projected);

/* Notes both shares of the energy of `subject`. If the projection takes over 1%, warns, with
 * `advice`. */
void losses_report(const Losses *losses, const char *subject, const char *advice, Log *log);

/* For a caller who sees no notes: warns of either share if it is over 1%. Returns whether it did.
 */
bool losses_warn(const Losses *losses, const char *subject, const char *advice, Log *log);

/* Tells of the `share` of an unknown's energy, without its uniform part, that a new grid does not
 * keep. Over 1%, that is a warning. */
void losses_report_dropped(double share, const char *noun, double time, Log *log);
