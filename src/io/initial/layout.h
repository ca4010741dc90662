/* How one component of the flow lies in an array of another program: which dimension is which axis,
 * and where the points are. */
#pragma once

#include "io/input/source.h"

typedef struct {
    int dimension;  /* of the array */
    int64_t stored; /* points */
    int64_t points; /* in one period: one fewer, if the last repeats the first */
    bool descending;
    double length; /* of the period, by the coordinates; 0 without any */
    double origin; /* the lowest coordinate, as a fraction of that length */
} LayoutAxis;

typedef struct {
    const Array *array;
    int axes; /* that it has. A plane gets one point along z, with no dimension */
    LayoutAxis axis[AXES];
    double stretch;          /* of the points along z */
    int component_dimension; /* in an array that holds a whole vector; else -1 */
    int component;           /* the index along it */
    bool labelled;           /* whether the file itself gives the order of the axes */
} Layout;

/* The layout of an array with one component, or of the first of those in a `vector`. Dimensions
 * of length 1, such as a single time, are passed over. Not collective. */
Status layout_find(const ArraySource *source, const Array *array, bool vector, const Case *settings,
                   Layout *layout);

/* As initial.axes writes it. */
void layout_axis_order(const Layout *layout, char order[AXES + 1]);

/* The stored index of point `index`, which counts from the lowest coordinate. */
static inline int64_t layout_stored_index(const LayoutAxis *axis, int64_t index) {
    return axis->descending ? axis->stored - 1 - index : index;
}
