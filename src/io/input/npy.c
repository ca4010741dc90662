#include "io/input/npy.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "case/text.h"

enum { SIGNATURE_BYTES = sizeof NPY_SIGNATURE - 1, LONGEST_HEADER = 1 << 14, READ_AT_ONCE = 4096 };

static uint64_t word_at(const unsigned char *bytes, int count, bool big_endian) {
    uint64_t word = 0;
    for (int i = 0; i < count; i++)
        word = word << 8 | bytes[big_endian ? i : count - 1 - i];
    return word;
}

static Status read_bytes(const NpyFile *file, void *bytes, size_t count) {
    if (fread(bytes, 1, count, file->stream) == count)
        return SUCCESS;
    if (ferror(file->stream))
        return failure(EXIT_SYSTEM, "cannot read %s: %s", file->path, strerror(errno));
    return failure(EXIT_SYSTEM, "%s is cut short", file->path);
}

static Status bad_header(const NpyFile *file, const char *key) {
    return failure(EXIT_SYSTEM, "%s is damaged: its .npy header has no valid %s", file->path, key);
}

static bool is_quote(char letter) {
    return letter == '\'' || letter == '"';
}

/* What follows 'key': in the header, or "" if nothing does. */
static const char *value_of(const char *header, const char *key) {
    const char *at = strstr(header, key);
    if (!at || !is_quote(at[strlen(key)]))
        return "";
    at = text_after_blanks(at + strlen(key) + 1);
    return *at == ':' ? text_after_blanks(at + 1) : "";
}

/* The header may hold any name that numpy.dtype() takes; NumPy itself writes the short one. */
static const char *spelt_by_size(const char *type) {
    static const char *const names[][2] = {
        {"d", "f8"},      {"double", "f8"},  {"float", "f8"}, {"float64", "f8"}, {"f", "f4"},
        {"single", "f4"}, {"float32", "f4"}, {"e", "f2"},     {"half", "f2"},    {"float16", "f2"},
        {"b", "i1"},      {"int8", "i1"},    {"h", "i2"},     {"int16", "i2"},   {"i", "i4"},
        {"int32", "i4"},  {"q", "i8"},       {"int64", "i8"}, {"B", "u1"},       {"uint8", "u1"},
        {"H", "u2"},      {"uint16", "u2"},  {"I", "u4"},     {"uint32", "u4"},  {"Q", "u8"},
        {"uint64", "u8"}};
    for (int i = 0; i < LENGTH_OF(names); i++)
        if (text_starts_with(type, names[i][0]) && is_quote(type[strlen(names[i][0])]))
            return names[i][1];
    return type;
}

/* As in '<f8': the byte order, which may be left out, the kind of number, and its bytes. */
static Status parse_type(NpyFile *file, const char *text) {
    if (*text == '[')
        return failure(EXIT_BAD_INPUT, "%s holds records with named fields, not real numbers",
                       file->path);
    if (!is_quote(*text++))
        return bad_header(file, "descr");
    file->big_endian = *text == '>' || (*text != '<' && BYTE_ORDER == BIG_ENDIAN);
    text += *text && strchr("<>|=", *text);
    if (!isalpha((unsigned char)*text) && *text != '?')
        return bad_header(file, "descr");
    text = spelt_by_size(text);
    const int64_t bytes = strtoll(text + 1, NULL, 10);
    file->kind = *text;
    if (!strchr("fiu", file->kind))
        return failure(EXIT_BAD_INPUT, "%s holds %s, not real numbers", file->path,
                       file->kind == 'c'   ? "complex numbers"
                       : file->kind == 'O' ? "Python objects"
                                           : "text, dates or truth values");
    if (bytes != 8 && bytes != 4 && bytes != 2 && (bytes != 1 || file->kind == 'f'))
        return failure(EXIT_BAD_INPUT,
                       "%s holds numbers of %" PRId64 " bytes; save them with .astype(float)",
                       file->path, bytes);
    file->value_bytes = (int)bytes;
    return SUCCESS;
}

/* As in (3, 16, 16, 16). Python 2 wrote an L after each size. */
static Status parse_shape(NpyFile *file, const char *text) {
    Array *array = &file->array;
    int64_t shown[ARRAY_DIMENSIONS] = {0};
    if (*text != '(')
        return bad_header(file, "shape");
    for (text = text_after_blanks(text + 1); isdigit((unsigned char)*text);) {
        if (array->dimensions == ARRAY_DIMENSIONS)
            return failure(EXIT_BAD_INPUT, "%s has more than %d dimensions", file->path,
                           ARRAY_DIMENSIONS);
        char *end = NULL;
        shown[array->dimensions++] = strtoll(text, &end, 10);
        text = text_after_blanks(end + (*end == 'L'));
        if (*text != ',')
            break;
        text = text_after_blanks(text + 1);
    }
    for (int place = 0; place < array->dimensions; place++) {
        array->size[array_shown_dimension(array, place)] = shown[place];
        array->chunk[place] = 1;
    }
    return *text == ')' ? SUCCESS : bad_header(file, "shape");
}

static Status parse_header(NpyFile *file, const char *header) {
    TRY(parse_type(file, value_of(header, "descr")));
    const char *order = value_of(header, "fortran_order");
    file->array.shown_reversed = strncmp(order, "True", strlen("True")) == 0;
    if (!file->array.shown_reversed && strncmp(order, "False", strlen("False")) != 0)
        return bad_header(file, "fortran_order");
    return parse_shape(file, value_of(header, "shape"));
}

static Status check_length(const NpyFile *file) {
    const Array *array = &file->array;
    double needed = file->value_bytes;
    for (int d = 0; d < array->dimensions; d++)
        needed *= (double)array->size[d];
    if (needed == 0)
        return failure(EXIT_BAD_INPUT, "%s holds an empty array", file->path);
    if (fseeko(file->stream, 0, SEEK_END) != 0)
        return failure(EXIT_SYSTEM, "cannot read %s: %s", file->path, strerror(errno));
    const double held = (double)(ftello(file->stream) - file->first_byte);
    if (held >= needed)
        return SUCCESS;
    return failure(EXIT_SYSTEM, "%s is cut short: the shape (%s) needs %.0f bytes, and it has %.0f",
                   file->path, array_tuple(array, array->size).text, needed, held);
}

Status npy_open(NpyFile *file, FILE *stream, const char *path) {
    *file = (NpyFile){stream, path, .array = {.name = "array", .packing = {.scale = 1}}};
    unsigned char start[SIGNATURE_BYTES + 2], length[4];
    TRY(read_bytes(file, start, sizeof start));
    const int version = start[SIGNATURE_BYTES], length_bytes = version == 1 ? 2 : 4;
    if (memcmp(start, NPY_SIGNATURE, SIGNATURE_BYTES) != 0 || version < 1 || version > 3)
        return failure(EXIT_BAD_INPUT, "%s is not in the .npy format of version 1, 2 or 3", path);
    TRY(read_bytes(file, length, (size_t)length_bytes));
    const uint64_t header_bytes = word_at(length, length_bytes, false);
    if (header_bytes > LONGEST_HEADER)
        return failure(EXIT_BAD_INPUT, "%s has a header of more than %d bytes", path,
                       LONGEST_HEADER);
    char header[LONGEST_HEADER + 1] = "";
    TRY(read_bytes(file, header, header_bytes));
    file->first_byte = (int64_t)(sizeof start + header_bytes) + length_bytes;
    TRY(parse_header(file, header));
    return check_length(file);
}

/* IEEE 754's binary16: a sign, 5 bits of exponent and 10 of fraction. */
static double half_float(uint64_t word) {
    const int exponent = (int)(word >> 10 & 31), fraction = (int)(word & 1023);
    const double size = exponent == 31  ? (fraction ? NAN : INFINITY)
                        : exponent == 0 ? ldexp(fraction, -24)
                                        : ldexp(1024 + fraction, exponent - 25);
    return word >> 15 ? -size : size;
}

static double decode(const NpyFile *file, const unsigned char *bytes) {
    const uint64_t word = word_at(bytes, file->value_bytes, file->big_endian);
    const uint64_t sign = UINT64_C(1) << (8 * file->value_bytes - 1);
    if (file->kind == 'i' && word & sign)
        return -(double)((~word & (sign - 1)) + 1);
    if (file->kind != 'f')
        return (double)word;
    if (file->value_bytes == 2)
        return half_float(word);
    const union {
        uint32_t bits;
        float value;
    } single = {(uint32_t)word};
    const union {
        uint64_t bits;
        double value;
    } wide = {word};
    return file->value_bytes == 4 ? single.value : wide.value;
}

/* `count` numbers that follow one another in the file. */
static Status read_run(const NpyFile *file, int64_t first, int64_t count, double *values) {
    unsigned char bytes[READ_AT_ONCE * sizeof(double)];
    if (fseeko(file->stream, file->first_byte + first * file->value_bytes, SEEK_SET) != 0)
        return failure(EXIT_SYSTEM, "cannot read %s: %s", file->path, strerror(errno));
    for (int64_t done = 0; done < count; done += READ_AT_ONCE) {
        const int64_t part = min_int(READ_AT_ONCE, count - done);
        TRY(read_bytes(file, bytes, (size_t)(part * file->value_bytes)));
        for (int64_t i = 0; i < part; i++)
            values[done + i] = decode(file, bytes + i * file->value_bytes);
    }
    return SUCCESS;
}

/* Where the block's number `position` lies among all of the array's. */
static int64_t position_in_array(const Array *array, const Block *block, int64_t position) {
    int64_t in_array = 0, stride = 1;
    for (int d = array->dimensions - 1; d >= 0; stride *= array->size[d--]) {
        in_array += (block->along[d].first + position % block->along[d].count) * stride;
        position /= block->along[d].count;
    }
    return in_array;
}

Status npy_read(const NpyFile *file, const Block *block, double *values) {
    const Array *array = &file->array;
    int64_t run = 1; /* spans the fastest dimensions, up to the first that the block cuts */
    for (int d = array->dimensions - 1; d >= 0; d--) {
        run *= block->along[d].count;
        if (block->along[d].count < array->size[d])
            break;
    }
    for (int64_t done = 0; done < block_count(array, block); done += run)
        TRY(read_run(file, position_in_array(array, block, done), run, values + done));
    return SUCCESS;
}
