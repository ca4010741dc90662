#include "case/encoding.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/memory.h"

enum { BYTE_ORDER_MARK = 0xFEFF, REPLACEMENT = 0xFFFD, LAST_CHARACTER = 0x10FFFF };
enum { DOS_END_OF_FILE = 0x1A };

typedef struct {
    const unsigned char *at, *end;
    int unit_bytes;
    bool big_endian;
} Decoder;

/* The bytes 0x80 to 0x9F, where Windows-1252 differs from Latin-1. */
static const uint16_t windows_1252[] = {
    0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};

static uint32_t peek_unit(const Decoder *decoder) {
    uint32_t unit = 0;
    for (int i = 0; i < decoder->unit_bytes; i++)
        unit = unit << 8 | decoder->at[decoder->big_endian ? i : decoder->unit_bytes - 1 - i];
    return unit;
}

/* A wide encoding shows in its first unit: a byte-order mark, or an ASCII character. */
static Decoder decoder_for(const unsigned char *bytes, int64_t size) {
    for (int unit_bytes = 4; unit_bytes > 1; unit_bytes /= 2)
        for (int big_endian = 0; big_endian <= 1 && size >= unit_bytes; big_endian++) {
            const Decoder wide = {bytes, bytes + size - size % unit_bytes, unit_bytes, big_endian};
            const uint32_t first = peek_unit(&wide);
            if (first == BYTE_ORDER_MARK || (first >= '\t' && first <= '~'))
                return wide;
        }
    return (Decoder){bytes, bytes + size, 1, false};
}

static bool is_character(uint32_t code) {
    return code <= LAST_CHARACTER && (code < 0xD800 || code > 0xDFFF);
}

static uint32_t next_wide(Decoder *decoder) {
    uint32_t code = peek_unit(decoder);
    decoder->at += decoder->unit_bytes;
    if (code >> 10 == 0xD800 >> 10 && decoder->at < decoder->end &&
        peek_unit(decoder) >> 10 == 0xDC00 >> 10) { /* a surrogate pair */
        code = 0x10000 + ((code & 0x3FF) << 10 | (peek_unit(decoder) & 0x3FF));
        decoder->at += decoder->unit_bytes;
    }
    return is_character(code) ? code : REPLACEMENT;
}

/* The first character that needs 1, 2 and 3 continuation bytes in UTF-8. */
static const uint32_t first_with_tail[] = {0, 0x80, 0x800, 0x10000};

static uint32_t next_narrow(Decoder *decoder) {
    const uint32_t lead = *decoder->at++;
    if (lead < 0x80)
        return lead;
    const int tail = (lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
    uint32_t code = lead & (0x3FU >> tail);
    int found = 0;
    while (found < tail && decoder->at + found < decoder->end && decoder->at[found] >> 6 == 2)
        code = code << 6 | (decoder->at[found++] & 0x3FU);
    if (tail > 0 && found == tail && lead < 0xF8 && code >= first_with_tail[tail] &&
        is_character(code)) {
        decoder->at += tail;
        return code;
    }
    return lead < 0xA0 ? windows_1252[lead - 0x80] : lead;
}

static char *put_utf8(char *out, uint32_t code) {
    static const uint32_t lead_bits[] = {0, 0xC0, 0xE0, 0xF0};
    int tail = 0;
    while (tail < 3 && code >= first_with_tail[tail + 1])
        tail++;
    *out++ = (char)(lead_bits[tail] | code >> 6 * tail);
    while (tail-- > 0)
        *out++ = (char)(0x80 | (code >> 6 * tail & 0x3F));
    return out;
}

Status decode_text(const char *name, const unsigned char *bytes, int64_t size, char **text) {
    Decoder decoder = decoder_for(bytes, size);
    char *out = *text = allocate(3 * size + 1, 1);
    for (uint32_t code = 0, previous = 0; decoder.at < decoder.end; previous = code) {
        code = decoder.unit_bytes == 1 ? next_narrow(&decoder) : next_wide(&decoder);
        if (code == 0) {
            free(*text);
            *text = NULL;
            return failure(EXIT_BAD_INPUT, "%s is not a text file; save it as plain text", name);
        }
        if (code != BYTE_ORDER_MARK && code != DOS_END_OF_FILE &&
            (code != '\n' || previous != '\r'))
            out = put_utf8(out, code == '\r' ? '\n' : code);
    }
    return SUCCESS;
}

static Status too_large(const char *path, const char *what, int64_t limit) {
    return failure(EXIT_BAD_INPUT, "%s is too large for a %s (over %g MB); is it the right file?",
                   path, what, (double)limit / 1e6);
}

static Status unreadable(const char *path, const char *what) {
    const int error = errno;
    return caused_by(
        error, failure(EXIT_SYSTEM, "cannot read the %s %s: %s", what, path, strerror(error)));
}

static Status read_stream(FILE *file, const char *path, const char *what, int64_t limit,
                          char **text) {
    struct stat about;
    if (fstat(fileno(file), &about) != 0)
        return unreadable(path, what);
    if (about.st_size > limit)
        return too_large(path, what, limit);
    const int64_t room = (S_ISREG(about.st_mode) ? about.st_size : limit) + 1; /* or a pipe */
    unsigned char *bytes = allocate(room, 1);
    const int64_t size = (int64_t)fread(bytes, 1, (size_t)room, file);
    const Status status = ferror(file)   ? unreadable(path, what)
                          : size > limit ? too_large(path, what, limit)
                                         : decode_text(path, bytes, size, text);
    free(bytes);
    return status;
}

Status read_text_file(const char *path, const char *what, int64_t limit, char **text) {
    *text = NULL;
    FILE *file = fopen(path, "rb");
    if (!file)
        return unreadable(path, what);
    const Status status = read_stream(file, path, what, limit, text);
    fclose(file);
    return status;
}
