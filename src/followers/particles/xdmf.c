/* A particle file as a cloud of points, for particles.xdmf. */
#include <inttypes.h>
#include <string.h>

#include "followers/particles/file.h"
#include "io/hdf5_reader.h"

typedef struct {
    FILE *out;
    const Hdf5Reader *file;
    const char *name; /* of the file, relative to the XDMF file */
    int64_t count;
} Cloud;

static void print_array(const Cloud *cloud, const char *array, const Hdf5Facts *facts) {
    static const char *const widths[] = {"", "", " 3", " 3 3", ""};
    fprintf(cloud->out,
            "    <DataItem Dimensions=\"%" PRId64 "%s\" NumberType=\"%s\" Precision=\"%" PRId64
            "\" Format=\"HDF\">%s:/%s</DataItem>\n",
            cloud->count, widths[facts->shape.dimensions],
            facts->value_bytes == 1 ? "UChar" : "Float", facts->value_bytes, cloud->name, array);
}

/* An array that a user has added is shown too, if its name needs no escaping. */
static herr_t print_attribute(hid_t group, const char *array, const H5L_info_t *link,
                              void *context) {
    static const char *const types[] = {NULL, "Scalar", "Vector", "Tensor"};
    (void)group, (void)link;
    const Cloud *cloud = context;
    Hdf5Facts facts;
    if (array[strspn(array, "abcdefghijklmnopqrstuvwxyz0123456789_")] ||
        failed(hdf5_describe(cloud->file, array, &facts)))
        return 0;
    const int dimensions = facts.shape.dimensions;
    if (dimensions < 1 || dimensions >= LENGTH_OF(types))
        return 0;
    for (int i = 0; i < dimensions; i++)
        if (facts.shape.size[i] != (i == 0 ? cloud->count : AXES))
            return 0;
    fprintf(cloud->out, "  <Attribute Name=\"%s\" AttributeType=\"%s\" Center=\"Node\">\n", array,
            types[dimensions]);
    print_array(cloud, array, &facts);
    fputs("  </Attribute>\n", cloud->out);
    return 0;
}

static Status print_cloud(Xdmf *xdmf, const Hdf5Reader *file, const char *name) {
    const char *points = hdf5_has(file, "wrapped_position") ? "wrapped_position" : "position";
    double time = 0;
    Hdf5Facts facts;
    TRY(hdf5_read_attribute(file, "time", HDF5_DOUBLE, 1, &time));
    TRY(hdf5_describe(file, points, &facts));
    if (facts.shape.dimensions != 2)
        return hdf5_unreadable(file, points);
    TRY(xdmf_begin_grid(xdmf, "particles", time));
    Cloud cloud = {xdmf->stream, file, name, facts.shape.size[0]};
    fprintf(cloud.out,
            "  <Topology TopologyType=\"Polyvertex\" NumberOfElements=\"%" PRId64
            "\" NodesPerElement=\"1\"/>\n  <Geometry GeometryType=\"XYZ\">\n",
            cloud.count);
    print_array(&cloud, points, &facts);
    fputs("  </Geometry>\n", cloud.out);
    H5Literate(file->id, H5_INDEX_NAME, H5_ITER_INC, NULL, print_attribute, &cloud);
    return xdmf_end_grid(xdmf);
}

Status xdmf_add_particles(Xdmf *xdmf, const Case *settings, const char *name) {
    const Path path = path_of("%s/%s", settings->output.directory, name);
    Hdf5Reader file;
    Status status = hdf5_open(&file, path.text, DEFAULT_TRANSFER_LIMIT);
    if (!failed(status))
        status = print_cloud(xdmf, &file, name);
    hdf5_close(&file);
    return status;
}
