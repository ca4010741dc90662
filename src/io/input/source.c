#include "io/input/source.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "case/text.h"
#include "io/input/hdf5_array.h"
#include "io/input/hdf5_storage.h"

enum { SIGNATURE_ROOM = 512 };

#define TO_NETCDF_4 "convert it with `nccopy -k nc4`, or xarray's to_netcdf(engine=\"h5netcdf\")"
#define UNPACK "unpack it first"
#define TO_NPY "save it with numpy.save, as one array of shape "

/* Formats that researchers bring, by their first bytes. */
static const struct {
    const char *signature, *format, *way_out; /* without one, TO_NPY */
} other_formats[] = {
    {"CDF\x01", "a NetCDF-3 file", TO_NETCDF_4},
    {"CDF\x02", "a NetCDF-3 file", TO_NETCDF_4},
    {"CDF\x05", "a NetCDF-3 file of the CDF-5 kind", TO_NETCDF_4},
    {"PK\x03\x04", "a zip archive, such as NumPy's .npz", NULL},
    {"MATLAB 5.0", "a MATLAB file older than version 7.3", "save it again with -v7.3"},
    {"\x0e\x03\x13\x01", "an HDF4 file", "convert it with h4toh5"},
    {"\x1f\x8b", "compressed with gzip", UNPACK},
    {"BZh", "compressed with bzip2", UNPACK},
    {"\3757zXZ", "compressed with xz", UNPACK},
    {"\x28\xb5\x2f\xfd", "compressed with zstd", UNPACK},
    {"\x80\x04\x95", "a Python pickle", NULL},
    {"\x80\x05\x95", "a Python pickle", NULL},
    {"# vtk", "a VTK file", NULL},
    {"<VTKFile", "a VTK file", NULL},
    {"<?xml", "XML, such as XDMF or VTK", "name the HDF5 file that holds the arrays"},
    {"version https://git-lfs", "a Git LFS pointer", "fetch the file with `git lfs pull`"},
};

static bool is_text(const char *start, size_t count) {
    for (size_t i = 0; i < count; i++)
        if ((unsigned char)start[i] < ' ' && (!start[i] || !strchr("\t\r\n", start[i])))
            return false;
    return true;
}

static Status name_the_format(const char *path, const char *wanted_shape, const char *start,
                              size_t count) {
    if (count == 0)
        return failure(EXIT_SYSTEM, "%s is empty", path);
    for (int i = 0; i < LENGTH_OF(other_formats); i++)
        if (text_starts_with(start, other_formats[i].signature))
            return failure(EXIT_SYSTEM, "%s is %s, which Whorl does not read; %s%s", path,
                           other_formats[i].format,
                           other_formats[i].way_out ? other_formats[i].way_out : TO_NPY,
                           other_formats[i].way_out ? "" : wanted_shape);
    if (is_text(start, count))
        return failure(EXIT_SYSTEM,
                       "%s is text, not an HDF5 file or a .npy file; a table of E(k) needs "
                       "initial.type = spectrum, and one of positions a name such as start.csv",
                       path);
    return failure(EXIT_SYSTEM,
                   "%s is not an HDF5 file or a .npy file; if it holds raw numbers or Fortran "
                   "records, " TO_NPY "%s",
                   path, wanted_shape);
}

/* The signature follows any user block, such as MATLAB's, of 512 bytes times a power of 2. */
static bool has_hdf5_signature(FILE *stream) {
    static const char signature[] = "\x89HDF";
    char found[sizeof signature] = "";
    for (off_t at = 0; fseeko(stream, at, SEEK_SET) == 0; at = max_int(512, 2 * at)) {
        if (fread(found, sizeof found - 1, 1, stream) != 1)
            return false;
        if (strcmp(found, signature) == 0)
            return true;
    }
    return false;
}

static Status open_stream(const char *path, FILE **stream) {
    struct stat facts;
    if (stat(path, &facts) != 0)
        return file_failure("read", path, errno);
    if (!S_ISREG(facts.st_mode))
        return failure(EXIT_SYSTEM, "%s is %s, not an HDF5 file or a .npy file", path,
                       S_ISDIR(facts.st_mode) ? "a folder" : "a pipe or a device");
    *stream = fopen(path, "rb");
    return *stream ? SUCCESS : file_failure("read", path, errno);
}

bool source_is_known(const char *path) {
    FILE *stream = NULL;
    char start[sizeof NPY_SIGNATURE] = "";
    if (failed(open_stream(path, &stream)) || !stream)
        return false;
    const bool known = fread(start, sizeof start - 1, 1, stream) == 1 &&
                       (text_starts_with(start, NPY_SIGNATURE) || has_hdf5_signature(stream));
    fclose(stream);
    return known;
}

Status source_open(ArraySource *source, const char *path, const char *wanted_shape,
                   int64_t transfer_limit) {
    *source = (ArraySource){.path = path, .hdf5.id = H5I_INVALID_HID};
    TRY(open_stream(path, &source->npy.stream));
    FILE *stream = source->npy.stream;
    char start[SIGNATURE_ROOM + 1] = "";
    const size_t count = fread(start, 1, SIGNATURE_ROOM, stream);
    if (ferror(stream) || fseeko(stream, 0, SEEK_SET) != 0)
        return file_failure("read", path, errno);
    source->is_npy = text_starts_with(start, NPY_SIGNATURE);
    if (source->is_npy)
        return npy_open(&source->npy, stream, path);
    if (has_hdf5_signature(stream))
        return hdf5_open(&source->hdf5, path, transfer_limit);
    return name_the_format(path, wanted_shape, start, count);
}

void source_close(ArraySource *source) {
    if (source->npy.stream)
        fclose(source->npy.stream);
    source->npy.stream = NULL;
    hdf5_close(&source->hdf5);
}

Status source_read(const ArraySource *source, const Array *array, const Block *block,
                   double *values) {
    return source->is_npy ? npy_read(&source->npy, block, values)
                          : hdf5_array_read(&source->hdf5, array, block, values);
}

Status source_check_array(const ArraySource *source, const Array *array, Log *log) {
    if (source->is_npy)
        return SUCCESS;
    TRY(hdf5_storage_check_whole(array, log));
    if (!failed(hdf5_storage_check_filters(array)))
        return SUCCESS;
    /* HDF5 skips a filter on chunks that it did not shrink, so the filter may not be needed. */
    const Block corner = array_corner(array);
    double value = 0;
    return source_read(source, array, &corner, &value);
}

bool source_names_along(const ArraySource *source, const Array *array, int dimension,
                        EntryNames *names) {
    for (int i = 0; i < AXES; i++)
        names->text[i] = names->room[i];
    return !source->is_npy && array->size[dimension] == AXES &&
           hdf5_array_names(array, dimension, names->room);
}
