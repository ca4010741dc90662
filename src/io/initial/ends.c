#include "io/initial/ends.h"

#include "base/random.h"

/* Bounds on the difference between the two ends, over that between neighbours. */
static const double ALIKE_BELOW = 1e-3, UNLIKE_ABOVE = 0.1;

static double weight_at(int64_t row, int64_t column) {
    uint32_t bits[4];
    philox((uint32_t[2]){0}, (uint32_t[4]){(uint32_t)row, (uint32_t)column}, bits);
    return ldexp(bits[0], -31) - 1;
}

static int64_t face_index(const Layout *layout, int axis, int face) {
    return face == LAST_FACE ? layout->axis[axis].stored - 1 : face;
}

void faces_add_plane(Faces *faces, const Layout *layout, int64_t stored_z, const real *values) {
    const int64_t nx = layout->axis[X].stored, ny = layout->axis[Y].stored;
    for (int face = 0; face < FACES; face++) {
        for (int64_t y = 0; y < ny; y++)
            faces->sum[X][face] +=
                weight_at(stored_z, y) * values[y * nx + face_index(layout, X, face)];
        for (int64_t x = 0; x < nx; x++)
            faces->sum[Y][face] +=
                weight_at(stored_z, x) * values[face_index(layout, Y, face) * nx + x];
        for (int64_t i = 0; i < nx * ny && stored_z == face_index(layout, Z, face); i++)
            faces->sum[Z][face] += weight_at(i / nx, i % nx) * values[i];
    }
}

/* The difference between the ends over that between neighbours, or NaN if neither is above
 * round-off. */
static double relative_difference(const Faces faces[AXES], int axis) {
    double ends = 0, neighbours = 0, size = 0;
    for (int c = 0; c < AXES; c++) {
        const double *sum = faces[c].sum[axis];
        ends += square(sum[LAST_FACE] - sum[FIRST_FACE]);
        neighbours += square(sum[SECOND_FACE] - sum[FIRST_FACE]);
        for (int other = 0; other < AXES; other++)
            size += square(faces[c].sum[other][SECOND_FACE]);
    }
    return ends + neighbours > square(100 * FLT_EPSILON) * size ? sqrt(ends / neighbours) : NAN;
}

void faces_check_ends(Faces faces[AXES], const Layout layout[AXES], const Case *settings,
                      const Team *team) {
    MPI_Allreduce(MPI_IN_PLACE, faces, AXES * AXES * FACES, MPI_DOUBLE, MPI_SUM, team->comm);
    const int axes = layout->axes;
    for (int axis = 0; axis < axes; axis++) {
        int closed = 0, open = 0; /* how many components' coordinates show either */
        for (int c = 0; c < axes; c++) {
            const LayoutAxis *along = &layout[c].axis[axis];
            const double length = settings->grid.length[axis];
            closed += along->points < along->stored;
            open += fabs(along->length / length - 1) * (double)along->stored < 0.1;
        }
        const double difference = relative_difference(faces, axis);
        const char name = (char)('x' + axis);
        if (closed == axes && difference > UNLIKE_ABOVE)
            log_warning(team->log,
                        "the coordinates in %s include both ends of the box along %c, but the "
                        "values there differ; the last are left out, so check the coordinates",
                        settings->initial.path, name);
        if (closed == 0 && open == 0 && difference < ALIKE_BELOW)
            log_warning(team->log,
                        "the last values along %c in %s repeat the first; if they are the two ends "
                        "of the box, leave one out, or give coordinates that span grid.length",
                        name, settings->initial.path);
    }
}
