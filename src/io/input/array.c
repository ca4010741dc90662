#include "io/input/array.h"

#include <inttypes.h>
#include <stdio.h>

Tuple array_tuple(const Array *array, const int64_t numbers[]) {
    Tuple tuple = {""};
    for (int place = 0, used = 0; place < array->dimensions; place++)
        used += snprintf(tuple.text + used, sizeof tuple.text - (size_t)used, "%s%" PRId64,
                         place > 0 ? ", " : "", numbers[array_shown_dimension(array, place)]);
    return tuple;
}

Status array_refuse_value(const Array *array, const char *path, const Block *block,
                          int64_t position, double stored) {
    int64_t index[ARRAY_DIMENSIONS];
    for (int d = array->dimensions - 1; d >= 0; position /= block->along[d--].count)
        index[d] = block->along[d].first + position % block->along[d].count;
    const Tuple place = array_tuple(array, index);
    if (packing_marks_missing(&array->packing, stored))
        return failure(
            EXIT_BAD_INPUT, "%s[%s] in %s is missing: it holds %s %g; give every point a value",
            array->name, place.text, path,
            packing_marks_fill(&array->packing, stored) ? "the fill value"
                                                        : "a number outside its valid range,",
            stored);
    return failure(EXIT_BAD_INPUT, "%s[%s] in %s is not finite%s", array->name, place.text, path,
                   isnan(stored)      ? ": it is NaN, which often marks a missing value"
                   : isfinite(stored) ? " in " REAL_NAME " precision"
                                      : "");
}
