#include "io/initial/shear_offset.h"

/* What round-off leaves after whole periods of the shear. */
static const double NEGLIGIBLE_OFFSET = 1e-9;

Status initial_shear_offset(const Hdf5Reader *file, const Case *settings, double *offset) {
    *offset = 0;
    if (H5Aexists(file->id, "shear_offset") <= 0)
        return SUCCESS;
    TRY(hdf5_read_attribute(file, "shear_offset", HDF5_DOUBLE, 1, offset));
    if (!isfinite(*offset))
        return failure(EXIT_BAD_INPUT, "the shear_offset of %s is not finite", file->path.text);
    *offset = remainder(*offset, 1);
    if (settings->grid.is_sheared)
        return SUCCESS;
    if (fabs(*offset) > NEGLIGIBLE_OFFSET)
        return failure(EXIT_BAD_INPUT,
                       "the field in %s is not periodic along z, since its shear_offset is %.3g; "
                       "set fluid.shear, or take it at a multiple of the time Lx / (S Lz)",
                       file->path.text, *offset);
    *offset = 0;
    return SUCCESS;
}
