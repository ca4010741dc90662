#include "physics/initial/lattice.h"

#include "case/dimensions.h"

typedef struct {
    double fine, middle, coarse;
} Spacings;

/* In units of the shell width. A plane of modes has no neighbour. */
static Spacings sorted_spacings(const Box *box) {
    const double *dk = box->dk, width = box_shell_width(box);
    const double low = fmin(dk[X], dk[Y]), high = fmax(dk[X], dk[Y]);
    if (dimensions_of(box->n) < AXES)
        return (Spacings){low / width, high / width, FLT_MAX};
    return (Spacings){fmin(low, dk[Z]) / width, fmax(low, fmin(high, dk[Z])) / width,
                      fmax(high, dk[Z]) / width};
}

int64_t lattice_affordable_shells(const Box *box, double work) {
    const Spacings dk = sorted_spacings(box);
    return (int64_t)fmin(cbrt(4 * work * dk.middle * dk.coarse), sqrt(4 * work * dk.middle));
}

/* The line of modes along the finest axis that passes the origin at a distance sqrt(offset), taken
 * `copies` times. Those inside a shell's outer edge follow from one square root. As in
 * box_shell_of(), a mode on the edge lies outside. */
static void count_line(double offset, double fine, int copies, int64_t shells, double counts[]) {
    double inside = 0;
    for (int64_t shell = (int64_t)sqrt(offset); shell < shells; shell++) {
        const double room = square((double)shell + 0.5) * (1 - 16 * DBL_EPSILON) - offset;
        const double reached = room > 0 ? 2 * ceil(sqrt(room) / fine) - 1 : 0;
        counts[shell] += copies * (reached - inside);
        inside = reached;
    }
}

void lattice_count(const Box *box, int64_t shells, int part, int parts, double counts[]) {
    const Spacings dk = sorted_spacings(box);
    for (int64_t i = part; (double)i * dk.middle < (double)shells; i += parts)
        for (int64_t j = 0; (double)j * dk.coarse < (double)shells; j++)
            count_line(square((double)i * dk.middle) + square((double)j * dk.coarse), dk.fine,
                       (i > 0 ? 2 : 1) * (j > 0 ? 2 : 1), shells, counts);
}

double lattice_estimate(const Box *box, int64_t shell) {
    const Spacings dk = sorted_spacings(box);
    if ((double)shell < dk.coarse) /* a ring in a plane, or the two ends of a line */
        return (double)shell < dk.middle ? 2 / dk.fine
                                         : TWO_PI * (double)shell / (dk.fine * dk.middle);
    return 4 * M_PI * (square((double)shell) + 1.0 / 12) / (dk.fine * dk.middle * dk.coarse);
}
