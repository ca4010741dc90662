/* Runs every registered test on all ranks at once. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/test.h"

enum { MAX_SUITES = 128, MAX_NAME = 64 };

static struct {
    const char *file;
    char name[MAX_NAME];
    TCase *tests;
} suites[MAX_SUITES];
static int suite_count;

void test_register(const char *file, const TTest *test) {
    int i = 0;
    while (i < suite_count && strcmp(suites[i].file, file) != 0)
        i++;
    if (i == suite_count) {
        const char *name = strrchr(file, '/') + 1;
        suite_count++;
        suites[i].file = file;
        snprintf(suites[i].name, MAX_NAME, "%.*s", (int)strcspn(name, "."), name);
        suites[i].tests = tcase_create(suites[i].name);
    }
    tcase_add_test(suites[i].tests, test);
}

Team test_team(void) {
    return team_of(MPI_COMM_WORLD);
}

void test_fail(const char *file, int line, const char *format, ...) {
    char message[STATUS_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    const Team team = test_team();
    if (team.size > 1) {
        fprintf(stderr, "%s:%d: on rank %d of %d: %s\n", file, line, team.rank, team.size, message);
        MPI_Abort(team.comm, EXIT_FAILURE);
    }
    ck_abort_msg("%s:%d: %s", file, line, message);
}

int main(int argc, char **argv) {
    int threading = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threading);
    SRunner *runner = srunner_create(NULL);
    for (int i = 0; i < suite_count; i++) {
        Suite *suite = suite_create(suites[i].name);
        suite_add_tcase(suite, suites[i].tests);
        srunner_add_suite(runner, suite);
    }
    srunner_set_fork_status(runner, CK_NOFORK);
    srunner_run_all(runner, test_team().rank == 0 ? CK_ENV : CK_SILENT);
    const int failures = srunner_ntests_failed(runner);
    srunner_free(runner);
    MPI_Finalize();
    return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
