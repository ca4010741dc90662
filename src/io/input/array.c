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
