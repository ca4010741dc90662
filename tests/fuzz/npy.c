/* Any bytes give a one-line refusal, or an array that can be read whole, and whose blocks hold the
 * same numbers as the whole. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "fuzz/fuzzer.h"
#include "io/input/npy.h"

static double *read_or_abort(const NpyFile *file, const Block *block) {
    double *values = allocate(block_count(&file->array, block), sizeof *values);
    if (failed(npy_read(file, block, values)))
        abort();
    return values;
}

/* Both the whole array and its upper half along every dimension end with the same number. */
static void compare_blocks(const NpyFile *file) {
    const Array *array = &file->array;
    Block whole = {0}, upper = {0};
    for (int d = 0; d < array->dimensions; d++) {
        whole.along[d] = (Range){0, array->size[d]};
        upper.along[d] = (Range){array->size[d] / 2, array->size[d] - array->size[d] / 2};
    }
    double *all = read_or_abort(file, &whole), *some = read_or_abort(file, &upper);
    const double a = all[block_count(array, &whole) - 1], b = some[block_count(array, &upper) - 1];
    if (a != b && !(isnan(a) && isnan(b)))
        abort();
    free(some);
    free(all);
}

static void try_file(char *bytes, size_t size) {
    FILE *stream = fmemopen(bytes, size, "r");
    if (!stream)
        return;
    NpyFile file;
    const Status status = npy_open(&file, stream, "a.npy");
    if (!failed(status))
        compare_blocks(&file);
    else if (!status.message[0] || strchr(status.message, '\n'))
        abort();
    fclose(stream);
}

/* The bytes are tried as a file, and as a change to a sound file, which chance would seldom make.
 */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    char changed[1024] =
        NPY_SIGNATURE "\x01\x00\x46\x00"
                      "{'descr': '<f4', 'fortran_order': False, 'shape': (3, 4, 5), }";
    char *copy = allocate((int64_t)size + 1, 1);
    for (size_t i = 0; i < size; i++) {
        copy[i] = (char)bytes[i];
        changed[i % sizeof changed] = (char)(changed[i % sizeof changed] ^ bytes[i]);
    }
    try_file(copy, size);
    try_file(changed, sizeof changed);
    free(copy);
    return 0;
}
