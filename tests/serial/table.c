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

/* In each, column 2 is missing at k = 1, and column 3 at k = 2. */
static const char *const spellings[] = {
    "0.5 12.5 7\n1 - 0.25\n2 0.003 -",
    "In 1971, run 3\n3 stations\nk t=42 t=98\n--- ---\n0.5 12.5 7 # a\n1 NaN .25\n2 3e-3\n",
    "k,E1,E2\n0.5,12.5,7\n1,,0.25\n,,\n2,0.003,\nSource: a paper\nTotal,12.503,7.25",
    "sep=;\nk;E1;E2\n0,5;12,5;7\n1;#N/A;0,25\n2;3,0E-03;",
    "\"k\",\"E1\",\"E2\"\n\"0,5\",\"12,5\",\"7\"\n\"1\",\"\",\"0,25\"\n\"2\",\"0,003\",\"\"",
    "0,5\t12,5\t7\n1\t\t0,25\n2\t0,003",
    "0.5 12.5 7\n1 #DIV/0! 0.25\n2 0.003 #NUM!",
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
            ck_assert_str_eq(heard.warnings, "");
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
        {"1,2\n#DIV/0!,3\n3,4", "t.txt:2: \"#DIV/0!\" in column 1"},
        {"1\t2\n\t3\n3\t4", "t.txt:2: \"\" in column 1"},
        {"1 2\n\n2x 3", "t.txt:3: \"2x\""},
        {"1;2\n2;1.234,5", "t.txt:2: \"1.234,5\""},
        {"0,5;2\n2;1.234", "t.txt:2: \"1.234\" has a \".\""},
        {"1.5;2\n2;0,5\n3;0,25", "t.txt:1: \"1.5\" has a \".\""},
        {"1\t1,200\n2\t0.5", "t.txt:1: \"1,200\" has a \",\""},
        {"k\tE\n1\t950\n2\t1,200\n3\t800", "t.txt:3: \"1,200\" may be 1.2 or 1200"},
        {"500;0\n1,000;7", "t.txt:2: \"1,000\" may be 1 or 1000"},
        {"1,950\n2,\"1,200\"", "t.txt:2: \"1,200\" may be"},
        {"1,950\n2,900\n~4,300", "t.txt:3: \"~4\" in column 1"},
        {"1 950\n2 900\n\u22484 300\nthe end", "t.txt:3: \"\u22484\" in column 1"},
        {"k E\nO.5 950\n2 900\n3 800", "t.txt:2: \"O.5\" in column 1"},
        {"1 <1e-3\n2 900\n3 800", "t.txt:1: \"<1e-3\" in column 2"},
        {",k,E\n0,1,9\n1,2x,8\n2,3,7", "t.txt:3: \"2x\" in column 2"},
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

TEST(what_may_be_misread_gets_a_warning) {
    const char *const tables[][2] = {
        {"1 950\n2 900\nq4 300", "t.txt:3: \"q4 300\" is skipped"},
        {"about 1,950\n2,900\n3,800", "t.txt:1: \"about 1,950\" is skipped"},
        {"about 1 950\n2 900\n3 800", "t.txt:1: \"about 1 950\" is skipped"},
        {"l 950\n2 900\n3 800", "t.txt:1: \"l 950\" is skipped"},
        {"1,950\n2,900\n,800", "t.txt:3: \",800\" is skipped"},
        {"#DIV/0!,950\n2,900\n3,800", "t.txt:1: \"#DIV/0!,950\" is skipped"},
        {"1 950\n2 900\n#VALUE! 800", "t.txt:3: \"#VALUE! 800\" is skipped"},
        {"\t950\n2\t900\n3\t800", "t.txt:1: \"\t950\" is skipped"},
        {"k\tE\tF\n\t950\t7\n2\t900\t6\n3\t800\t5", "t.txt:2: \"\t950\t7\" is skipped"},
        {",950\n2,900\n3,800", "t.txt:1: \",950\" is skipped"},
        {"1 950\n2,900\n3,800\n4,700", "t.txt:1: \"1 950\" is skipped"},
        {"1,950\n2,1,200\n3,800", "t.txt:2: this row has 3 cells where another row has 2"},
        {"1\t950\n2\t1 200\n3\t800", "t.txt:2: this row has 3 cells"},
        {"k,E\n1,0,5\n2,0,25", "t.txt:2: this row has 3 cells where the header has 2"},
        {"1;950\n2;1.200\n3;800", "t.txt:2: \"1.200\" may be 1.2 or 1200"},
        {"1;2,500\n2;1,200", "t.txt:1: \"2,500\" may be 2.5 or 2500"},
        {"0,0.5,9\n1,1.5,8\n2,2.5,7", "only counts the rows"},
        {"k,k*eta,E\n1,0.1,9\n2,0.2,8", "though column 3 is headed \"E\""},
        {"Phi,k\n9.5,1\n8.5,2", "though column 2 is headed \"k\""},
    };
    for (int i = 0; i < LENGTH_OF(tables); i++) {
        Table table;
        ASSERT_OK(parse(tables[i][0], 2, &table));
        ck_assert_msg(strstr(heard.warnings, tables[i][1]), "expected %s, got \"%s\"", tables[i][1],
                      heard.warnings);
        table_free(&table);
    }
}

TEST(the_header_shows_where_x_and_y_are) {
    const struct {
        const char *text;
        int column;
    } tables[] = {
        {",k,E\n0,1,9\n1,3,1.125", 2},
        {",k,E\n0,1,9\n1,3,1.125", 3},
        {",k,E1,E2\n0,1,5,9\n1,3,5,1.125", 4},
        {",0,1\n0,1,9\n1,3,1.125", 2},
        {"\tk\tE\n7\t1\t9\n2\t3\t1.125", 2},
        {",Unnamed: 0,k,E\n0,0,1,9\n1,1,3,1.125", 2},
        {"\"\",\"k\",\"E\"\n\"1\",1,9\n\"2\",3,1.125", 2},
        {"\"k\" \"E\"\n\"1\" 1 9\n\"2\" 3 1.125", 2},
        {"A title\n# shell  k [1/m]  E(k) [m3/s2]\n\n1 1 9\n2 3 1.125", 2},
        {"n;Wavenumber;k eta;Energy\n-;1/m;-;J\n1;1;0,1;9\n2;3;0,3;1,125", 2},
        {"time,k,energy\n0.5,1,9\n0.5,3,1.125", 2},
        {"error,E,k\n0.5,9,1\n0.2,1.125,3", 2},
        {"\uFF11 \uFF19\n3 1\uFF0E125", 2},
        {"E,k\n9,1\n1.125,3", 2},
        {",E\n1,9\n3,1.125", 2},
        {",E1,E2\n1,9,5\n3,1.125,4", 2},
        {"# E against k\n1 9 5\n3 1.125 6", 2},
        {"Re 1600\n1 9\n3 1.125\nTotal 10.125", 2},
    };
    for (int i = 0; i < LENGTH_OF(tables); i++) {
        Table table;
        ASSERT_OK(parse(tables[i].text, tables[i].column, &table));
        ck_assert_msg(table.rows == 2 && table.x[0] == 1 && table.x[1] == 3 && table.y[0] == 9 &&
                          table.y[1] == 1.125 && !heard.warnings[0],
                      "%s\n%s", tables[i].text, heard.warnings);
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
