#include "io/statistics_file.h"

#include "io/hdf5_writer.h"
#include "physics/equations.h"

/* HDF5's own records of about a hundred datasets, and the root attributes. */
enum { LAYOUT_BYTES = 30000 };

int64_t statistics_bytes(const Case *settings, const Slab *slab) {
    const Model model = equations_of(settings);
    return statistics_compute_bytes(settings, slab, &model);
}

int64_t statistics_file_bytes(const Case *settings) {
    const Model model = equations_of(settings);
    return LAYOUT_BYTES + statistics_value_count(settings, &model) * (int64_t)sizeof(double);
}

static Path path_in_file(const Result *result) {
    return path_of("/%s/%s", result->group, result->name.text);
}

static void write_result(Hdf5Writer *file, const Result *result) {
    const Path name = path_in_file(result);
    Shape shape = {.dimensions = result->dimensions};
    for (int d = 0; d < result->dimensions; d++)
        shape.size[d] = result->scale[d]->count;
    hdf5_write_array(file, name.text, HDF5_DOUBLE, shape, result->values);
    for (int d = 0; d < result->dimensions; d++)
        if (result->scale[d] != result)
            hdf5_attach_scale(file, name.text, d, path_in_file(result->scale[d]).text);
}

Status statistics_file_complete(const char *path, Flow *flow, const Clock *clock, Census *begun) {
    Results results = {0};
    TRY(statistics_complete(flow, begun, &results));
    Hdf5Writer file;
    hdf5_create(&file, path, flow, clock);
    for (int i = 0; i < results.count; i++)
        write_result(&file, &results.item[i]);
    results_free(&results);
    return hdf5_commit(&file);
}

Status statistics_file_write(const char *path, Flow *flow, const Clock *clock) {
    return statistics_file_complete(path, flow, clock, NULL);
}
