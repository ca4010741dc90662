#include <string.h>

#include "io/input/position_table.h"
#include "support/test.h"

static int warnings;

static void count_warning(void *context, bool is_warning, const char *line) {
    (void)context, (void)line;
    warnings += is_warning;
}

static Status parse(const char *text, PositionTable *table) {
    char *copy = strdup(text);
    warnings = 0;
    const Status status =
        position_table_parse("start.csv", copy, &(Log){.write = count_warning}, table);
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
        "v_x,v_y,v_z,pos_x,pos_y,pos_z\n9,9,9,0.5,1.25,-3\n9,9,9,4,5.5,60\n",
        "zp,yp,xp\nm,m,m\n-3,1.25,0.5\n60,5.5,4\n",
        "size,dx,PositionZ,posy,xcoord\n9,9,-3,1.25,0.5\n9,9,60,5.5,4\n",
        "u:0,u:1,u:2,Points:0,Points:1,Points:2\n9,9,9,0.5,1.25,-3\n9,9,9,4,5.5,60\n",
        "x3 x2 x1\n-3 1.25 0.5\n60 5.5 4\n",
        "id,x,y,z\n1,0.5,1.25,-3\n2,4,5.5,60\nTotal,4.5,6.75,57\n",
        "V1,V2,V3\n0.5,1.25,-3\n4,5.5,60\n",
        "z,y,x,note\n-3,1.25,0.5,\n60,5.5,4,last\n",
        "Initial particle positions\n0.5 1.25 -3\n4 5.5 60\n",
        "0.5,1.25,-3,\n4,5.5,60,\n,,,\n"};
    static const double expected[] = {0.5, 1.25, -3, 4, 5.5, 60};
    for (int i = 0; i < LENGTH_OF(texts); i++) {
        PositionTable table;
        ASSERT_OK(parse(texts[i], &table));
        ck_assert_msg(table.rows == 2 && warnings == 0, "%s", texts[i]);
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
        {"id,z,y,x\n1,2,3,\n", ":2: x is"},
        {"1;950;3\n2;1,200;4\n", ":2: \"1,200\" may be 1.2 or 1200"},
        {"id,x,y\n0,2,3\n", "no column is headed z"},
        {",x,y\n0,2,3\n", "no column is headed z"},
        {"x y\n1 2 3\n2 2 3\n", "no column is headed z"},
        {"t,y,x,u\n0.5,2,3,4\n", "no column is headed z"},
        {"x,y,z\n", "has no row"},
        {"", "has no row"}};
    for (int i = 0; i < LENGTH_OF(cases); i++) {
        PositionTable table;
        const Status status = parse(cases[i][0], &table);
        ck_assert_msg(status.code == EXIT_BAD_INPUT && strstr(status.message, cases[i][1]),
                      "%s gave: %s", cases[i][0], status.message);
    }
}

TEST(a_guess_at_the_columns_gets_a_warning) {
    static const char *const texts[] = {"lat,lon,depth\n1,2,3\n",
                                        "x,y,height\n1,2,3\n",
                                        "u_x,u_y,u_z\n1,2,3\n",
                                        "x0,y0,z0,x1,y1,z1\n1,2,3,4,5,6\n",
                                        "spin_x,spin_y,spin_z,mass\n1,2,3,4\n",
                                        "# the columns are z y x\n1 2 3\n"};
    for (int i = 0; i < LENGTH_OF(texts); i++) {
        PositionTable table;
        ASSERT_OK(parse(texts[i], &table));
        ck_assert_msg(warnings == 1 && table.xyz[X] == 1 && table.xyz[Z] == 3, "%s", texts[i]);
        free(table.xyz);
    }
}
