#include <string.h>

#include "io/input/position_table.h"
#include "support/test.h"

static Status parse(const char *text, PositionTable *table) {
    char *copy = strdup(text);
    const Status status = position_table_parse("start.csv", copy, NULL, table);
    free(copy);
    return status;
}

TEST(every_usual_way_to_save_positions_gives_the_same_numbers) {
    static const char *const texts[] = {
        "0.5,1.25,-3\n4,5.5,60\n",
        "x,y,z\n0.5,1.25,-3\n\n4,5.5,60",
        "# x y z\n5e-1  1.25 -3\n# a comment\n4 5.5 6d1\nend of table\n",
        "Particles of run 3\nx [m] y [m] z [m]\n0.5 1.25 -3\n4 5.5 60\n",
        "\"X\";\"Y\";\"Z\"\n0,5;1,25;-3\n4;5,5;60\n",
        ",x,y,z\n0,0.5,1.25,-3\n1,4,5.5,60\n",
        ",0,1,2\n0,0.5,1.25,-3\n1,4,5.5,60\n",
        "\"x\" \"y\" \"z\"\n\"1\" 0.5 1.25 -3\n\"2\" 4 5.5 60\n",
        "1\t0.5\t1.25\t-3\n2\t4\t5.5\t60\n",
        "id,u_x,z,y,x\n7,9,-3,1.25,0.5\n3,9,60,5.5,4\n",
        "name,x,y,z\n-,-,-,-\nA,0.5,1.25,-3\nB,4,5.5,60\n",
        ",x,y,z\n,0.5,1.25,-3\n,4,5.5,60\n",
        "0.5,1.25,-3,\n4,5.5,60,\n,,,\n"};
    static const double expected[] = {0.5, 1.25, -3, 4, 5.5, 60};
    for (int i = 0; i < LENGTH_OF(texts); i++) {
        PositionTable table;
        ASSERT_OK(parse(texts[i], &table));
        ck_assert_msg(table.rows == 2, "%s", texts[i]);
        for (int j = 0; j < LENGTH_OF(expected); j++)
            ck_assert_msg(table.xyz[j] == expected[j], "%s", texts[i]);
        free(table.xyz);
    }
}

TEST(no_row_is_dropped_or_guessed) {
    static const char *const cases[][2] = {
        {"1,2,3\n4,nan,6\n", ":2: y is \"nan\""},
        {"nan nan nan\n4 5 6\n", ":1: x is \"nan\""},
        {"1,2,3\n4,5,inf\n", ":2: z is \"inf\""},
        {"1,2,3\n4,5,1e999\n", ":2: z is"},
        {"x,y,z\n#DIV/0!,2,3\n4,5,6\n", ":2: x is"},
        {"1,2,3\n#N/A,5,6\n", ":2: x is"},
        {"x y z u\n1 2 3 4\n5   7 8\n", ":3: this row has 3 cells"},
        {"1,2,3\n4,5\n", ":2: z is \"\""},
        {"1,two,3\n4,5,6\n", ":1: y is \"two\""},
        {"1,2,3\na,b,c\n4,5,6\n", ":2: x is \"a\""},
        {"1,2,3\n4,5,5,6\n", ":2: this row has 4 cells"},
        {"1 2\n3 4\n", "the rows have 2 cells"},
        {"0.5 1 2 3\n0.7 1 2 3\n", "the rows have 4 cells"},
        {"x,y,z\n", "has no row"},
        {"", "has no row"}};
    for (int i = 0; i < LENGTH_OF(cases); i++) {
        PositionTable table;
        const Status status = parse(cases[i][0], &table);
        ck_assert_msg(status.code == EXIT_BAD_INPUT && strstr(status.message, cases[i][1]),
                      "%s gave: %s", cases[i][0], status.message);
    }
}
