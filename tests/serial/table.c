#include <stdlib.h>
#include <string.h>

#include "case/encoding.h"
#include "case/table.h"
#include "case/text.h"
#include "support/test.h"

static Status parse(const char *text, int column, Table *table) {
    char *copy = text_copy(text);
    const Status status = table_parse("t.txt", copy, column, table);
    free(copy);
    return status;
}

/* In each, column 2 is missing at k = 1, and column 3 at k = 2. */
static const char *const spellings[] = {
    "0.5 12.5 7\n1 - 0.25\n2 0.003 -",
    "In 1971, run 3\n3 stations\nk t=42 t=98\n--- ---\n0.5 12.5 7 # a\n1 NaN .25\n2 3e-3\n",
    "k,E1,E2\n0.5,12.5,7\n1,,0.25\n,,\n2,0.003,\nSource: a paper\nTotal,12.503,7.25",
    "sep=;\nk;E1;E2\n0,5;12,5;7\n1;#N/A;0,25\n2;3,0E-03;",
    "\"k\",\"E1\",\"E2\"\n\"0,5\",\"12,5\",\"7\"\n\"1\",\"\",\"0,25\"\n\"2\",\"0,003\",\"\"",
    "0,5\t12,5\t7\n1\t\t0,25\n2\t0,003",
    "0,5 12,5 7\n1 n/a 0,25\n2 0,003",
    "\t0.5\t\t12.5\t\t7\n\t1\t\t-\t\t0.25\n\t2\t\t0.003",
    "0.5\t\t12.5\t\t7\n1\t\t-\t\t0.25\n2\t\t0.003",
    " 5.0D-01  1.25d+1  7.\n 1.0D+00           0.25+000\n 2.0D+00  0.3-002",
    "0.5,\u00A012.5, 7, first row\n% 1 2 3\n1, \u2013, 0.25\n2, 3e\u22123",
};

TEST(a_table_gives_the_same_rows_however_it_is_laid_out) {
    const double x[][2] = {{0.5, 2}, {0.5, 1}}, y[][2] = {{12.5, 0.003}, {7, 0.25}};
    for (int i = 0; i < LENGTH_OF(spellings); i++)
        for (int column = 2; column <= 3; column++) {
            Table table;
            ASSERT_OK(parse(spellings[i], column, &table));
            ck_assert_msg(table.rows == 2, "column %d of:\n%s", column, spellings[i]);
            for (int row = 0; row < 2; row++) {
                ASSERT_NEAR(table.x[row], x[column - 2][row], 0);
                ASSERT_NEAR(table.y[row], y[column - 2][row], 0);
            }
            table_free(&table);
        }
}

TEST(a_damaged_row_is_refused_with_its_line) {
    const char *const tables[][2] = {
        {"k E\n1 12abc\n2 3", "t.txt:2: \"12abc\" in column 2"},
        {"1 2\n2 inf\n3 4", "t.txt:2: \"inf\""},
        {"1 2\n2 high\n3 4", "t.txt:2: \"high\""},
        {"1 2\nO.2 3\n3 4", "t.txt:2: \"O.2\" in column 1"},
        {"1 2\n\n2x 3", "t.txt:3: \"2x\""},
        {"1;2\n2;1.234,5", "t.txt:2: \"1.234,5\""},
        {"0,5;2\n2;1.234", "t.txt:2: \"1.234\" has a \".\""},
        {"1\n2\n3", "no row has numbers in both column 1 and column 2"},
        {"", "no row"},
    };
    for (int i = 0; i < LENGTH_OF(tables); i++) {
        Table table;
        const Status status = parse(tables[i][0], 2, &table);
        ck_assert_msg(status.code == EXIT_BAD_INPUT && strstr(status.message, tables[i][1]),
                      "expected %s, got \"%s\"", tables[i][1], status.message);
    }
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
