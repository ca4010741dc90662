#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "case/encoding.h"
#include "case/text.h"
#include "io/input/table.h"
#include "support/test.h"

static Log heard;

static void stay_silent(void *context, bool is_warning, const char *line) {
    (void)context, (void)is_warning, (void)line;
}

static Status parse_checked(const char *text, TableRequest request, Table *table) {
    heard = (Log){.write = stay_silent};
    request.column_option = "initial.column";
    request.x_names = "k wavenumber";
    request.y_names = "E energy";
    request.log = &heard;
    char *copy = text_copy(text);
    const Status status = table_parse("t.txt", copy, &request, table);
    free(copy);
    return status;
}

static Status parse(const char *text, int column, Table *table) {
    return parse_checked(text, (TableRequest){.column = column}, table);
}

typedef enum { IS_READ, IS_REFUSED, IS_DOUBTED, IS_NAMED } Outcome;

#define READ(text, column, ...)                                                                    \
    {IS_READ, text, "", column, LENGTH_OF(((double[]){__VA_ARGS__})) / 2, {__VA_ARGS__}},
#define READ_OR_REFUSED READ
#define REFUSED(text, words) {IS_REFUSED, text, words, .column = 2},
#define DOUBTED(text, words) {IS_DOUBTED, text, words, .column = 2},
#define NAMED(text, words) {IS_NAMED, text, words, .column = 2},

static const struct Example {
    Outcome outcome;
    const char *text, *words;
    int column, rows;
    double xy[4];
} examples[] = {
#include "fixtures/tables.inc"
    DOUBTED("k,k*eta,E\n1,0.1,9\n2,0.2,8", "though column 3 is headed \"E\"")};

TEST(each_shared_table_is_read_refused_or_doubted_as_it_says) {
    for (const struct Example *it = examples; it < examples + LENGTH_OF(examples); it++) {
        Table table;
        const Status status = parse(it->text, it->column, &table);
        const char *said = failed(status) ? status.message : heard.warnings;
        const Outcome outcome = failed(status) ? IS_REFUSED : *said ? IS_DOUBTED : IS_READ;
        bool right = (outcome == it->outcome || it->outcome == IS_NAMED) && strstr(said, it->words);
        right = right && (outcome != IS_READ || table.rows == it->rows);
        for (int64_t row = 0; right && row < it->rows; row++)
            right = table.x[row] == it->xy[2 * row] && table.y[row] == it->xy[2 * row + 1];
        ck_assert_msg(right, "%s\ngave \"%s\"", it->text, said);
        table_free(&table);
    }
}

/* One character is put before a cell of a sound table, or takes the place of its first. */
TEST(no_slip_of_one_character_loses_a_row_in_silence) {
    for (const char *separator = ",; \t"; *separator; separator++)
        for (const char *slip = "~<(*'`_?Olq"; *slip; slip++)
            for (int place = 0; place < 16; place++) {
                char text[64], *end = text;
                for (int cell = 0; cell < 8; cell++) {
                    if (cell == place / 2)
                        *end++ = *slip;
                    const char *number = cell % 2 ? "0.25" : "10.5";
                    end = stpcpy(end, number + (cell == place / 2 && place % 2));
                    *end++ = (char)(cell % 2 ? '\n' : *separator);
                }
                *end = '\0';
                Table table;
                const Status status = parse(text, 2, &table);
                char blame[32];
                snprintf(blame, sizeof blame, "t.txt:%d: ", place / 4 + 1);
                ck_assert_msg(strstr(failed(status) ? status.message : heard.warnings, blame),
                              "%s\ngave \"%s\"", text, status.message);
                table_free(&table);
            }
}

static Status refuse(const Table *table, const void *context) {
    (void)context;
    return failure(EXIT_BAD_INPUT, "%d", (int)table->rows);
}

TEST(the_caller_may_refuse_a_long_table_from_its_first_rows) {
    char text[4 * 5000 + 1];
    for (char *end = text; end < text + sizeof text - 1;)
        end = stpcpy(end, "1 2\n");
    Table table;
    const Status status = parse_checked(text, (TableRequest){.column = 2, .check = refuse}, &table);
    ck_assert_str_eq(status.message, "200");
}

#define BYTES(literal) (const unsigned char *)(literal), sizeof(literal) - 1

TEST(every_encoding_and_line_end_decodes_to_the_same_text) {
    const struct {
        const unsigned char *bytes;
        int64_t size;
    } files[] = {
        {BYTES("#\xC3\xA9\n\xE2\x82\xAC")},
        {BYTES("\xEF\xBB\xBF#\xC3\xA9\r\n\xE2\x82\xAC")},
        {BYTES("#\xE9\r\x80\x1A")},
        {BYTES("#\xE9\n\xE2\x82\xAC")},
        {BYTES("\xFF\xFE#\0\xE9\0\r\0\n\0\xAC\x20")},
        {BYTES("\xFE\xFF\0#\0\xE9\0\n\x20\xAC")},
        {BYTES("#\0\xE9\0\n\0\xAC\x20")},
        {BYTES("\0#\0\xE9\0\n\x20\xAC")},
        {BYTES("\xFF\xFE\0\0#\0\0\0\xE9\0\0\0\n\0\0\0\xAC\x20\0\0")},
    };
    char *text = NULL;
    for (int i = 0; i < LENGTH_OF(files); i++) {
        ASSERT_OK(decode_text("f", files[i].bytes, files[i].size, &text));
        ck_assert_str_eq(text, "#\u00E9\n\u20AC");
        free(text);
    }
    ASSERT_OK(decode_text("f", BYTES("\xFF\xFE\x3C\xD8\x00\xDF"), &text));
    ck_assert_str_eq(text, "\U0001F300");
    free(text);
    ASSERT(decode_text("f", BYTES("\x89HDF\r\n\x1A\n\0\0"), &text).code == EXIT_BAD_INPUT);
}
