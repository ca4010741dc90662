/* The library within a program that uses MPI, OpenMP, HDF5 and FFTW for ends of its own. */
#include <fenv.h>
#include <omp.h>
#include <string.h>

#include "api/solver.h"
#include "support/test.h"
#include "transform/fftw/precision.h"

#define ASSERT_CODE(call, expected, text)                                                          \
    do {                                                                                           \
        const WhorlStatus outcome_ = (call);                                                       \
        if (outcome_.code != (expected) || !strstr(outcome_.message, text))                        \
            test_fail(__FILE__, __LINE__, "code %d: %s", outcome_.code, outcome_.message);         \
    } while (0)
#define OK(call) ASSERT_CODE(call, WHORL_OK, "")
#define REFUSED(call, text) ASSERT_CODE(call, WHORL_BAD_INPUT, text)

#define SMALL_CASE "[grid]\nn = 8\n[fluid]\nviscosity = 0.05\n"
enum { POINTS = 8 * 8 * 8 };

static Whorl *create_on(MPI_Comm comm, const char *text) {
    Whorl *solver = NULL;
    OK(whorl_create(comm, &(WhorlOptions){.text = text}, &solver));
    return solver;
}

static double enstrophy_after_steps(const char *text) {
    Whorl *solver = create_on(MPI_COMM_WORLD, text);
    double enstrophy = NAN;
    OK(whorl_advance(solver, 0.2));
    OK(whorl_mean(solver, "enstrophy", &enstrophy));
    whorl_destroy(solver);
    return enstrophy;
}

static bool errors_are_fatal(MPI_Comm comm) {
    MPI_Errhandler handler = MPI_ERRHANDLER_NULL;
    MPI_Comm_get_errhandler(comm, &handler);
    const bool fatal = handler == MPI_ERRORS_ARE_FATAL;
    MPI_Errhandler_free(&handler);
    return fatal;
}

TEST(failed_message_ends_the_job_whatever_the_programs_handler) {
    MPI_Comm lenient = MPI_COMM_NULL;
    MPI_Comm_dup(MPI_COMM_WORLD, &lenient);
    MPI_Comm_set_errhandler(lenient, MPI_ERRORS_RETURN);
    Whorl *solver = create_on(lenient, SMALL_CASE);
    ASSERT(errors_are_fatal(solver->run.team.comm) && !errors_are_fatal(lenient));
    MPI_Comm_free(&lenient);
    OK(whorl_step(solver));
    whorl_destroy(solver);
}

TEST(ranks_that_make_different_calls_are_told_so) {
    const Team team = test_team();
    if (team.size == 1)
        return;
    Whorl *first = create_on(team.comm, SMALL_CASE), *second = create_on(team.comm, SMALL_CASE);
    double values[POINTS] = {0};
    REFUSED(team.rank == 0 ? whorl_get(first, "u", values) : whorl_step(first),
            "while rank 1 is at whorl_step()");
    REFUSED(whorl_step(team.rank == 0 ? first : second), "the same calls");
    REFUSED(whorl_advance(first, 1 + team.rank), "whorl_advance(2)");
    REFUSED(whorl_get(first, team.rank == 0 ? "u" : "v", values), "whorl_get(v)");
    REFUSED(whorl_set(first, 1, (const char *[]){team.rank == 0 ? "u" : "v"},
                      (const double *[]){values}),
            "whorl_set(v)");
    OK(whorl_step(first));
    ASSERT(whorl_steps(first) == 1 && whorl_steps(second) == 0);
    whorl_destroy(first);
    whorl_destroy(second);
}

typedef struct {
    Whorl *other;
    const char *failure;
} Errand;

static const char *step_other_on_rank_0(void *context, Whorl *solver) {
    const Errand *errand = context;
    whorl_destroy(solver); /* which does nothing here */
    if (test_team().rank != 0)
        return errand->failure;
    for (int attempt = 0; attempt < 2; attempt++)
        ASSERT(whorl_step(errand->other).code != WHORL_OK);
    return NULL;
}

TEST(no_rank_waits_in_a_callback_that_the_others_have_left) {
    if (test_team().size == 1)
        return;
    Whorl *solver = create_on(MPI_COMM_WORLD, SMALL_CASE);
    Errand errand = {create_on(MPI_COMM_WORLD, SMALL_CASE), NULL};
    OK(whorl_every(solver, 0.1, step_other_on_rank_0, &errand));
    REFUSED(whorl_advance(solver, 1), "rank 1 is at the end of a callback");
    errand.failure = "no input";
    ASSERT_CODE(whorl_advance(solver, 1), WHORL_CALLBACK, "on rank 1 at t = 0.1: no input");
    whorl_destroy(errand.other);
    whorl_destroy(solver);
}

static void count_warnings(void *count, bool is_warning, const char *line) {
    *(int *)count += is_warning && strstr(line, "different cases");
}

TEST(ranks_with_different_cases_are_warned) {
    const Team team = test_team();
    for (int differ = 0; differ <= 1; differ++) {
        int warnings = 0;
        const char *key = differ && team.rank == 1 ? "fluid.viscosity=1" : "fluid.viscosity=2";
        const WhorlOptions options = {NULL, SMALL_CASE, &key, 1, count_warnings, NULL, &warnings};
        Whorl *solver = NULL;
        OK(whorl_create(team.comm, &options, &solver));
        ASSERT(warnings == (differ && team.size > 1 && team.rank == 0));
        whorl_destroy(solver);
    }
}

TEST(no_rank_waits_for_one_that_has_let_go_of_everything) {
    const Team team = test_team();
    if (team.size == 1)
        return;
    MPI_Comm comm = MPI_COMM_NULL;
    MPI_Comm_dup(team.comm, &comm);
    Whorl *solver = create_on(comm, SMALL_CASE);
    MPI_Comm_free(&comm);
    if (team.rank == 1)
        whorl_destroy(solver);
    for (int attempt = 0; attempt < 2 && team.rank != 1; attempt++)
        ASSERT_CODE(whorl_advance(solver, 1), WHORL_SYSTEM, "rank 1 has ended");
    if (team.rank != 1)
        whorl_destroy(solver);
}

static const char *lose_the_values(void *context, WhorlStage *stage) {
    (void)context;
    stage->values = NULL;
    return NULL;
}

TEST(null_arguments_are_refused) {
    const WhorlOptions options = {.text = SMALL_CASE};
    const WhorlOptions no_list = {.text = SMALL_CASE, .override_count = 1};
    const WhorlOptions gap = {NULL, SMALL_CASE, (const char *[]){NULL}, .override_count = 1};
    Whorl *solver = NULL;
    REFUSED(whorl_create(MPI_COMM_WORLD, NULL, &solver), "`options` is NULL");
    REFUSED(whorl_create(MPI_COMM_WORLD, &options, NULL), "`solver` is NULL");
    REFUSED(whorl_create(MPI_COMM_WORLD, &no_list, &solver), "override 1 of 1 is NULL");
    REFUSED(whorl_check(&gap, 1), "override 1 of 1 is NULL");
    REFUSED(whorl_check(NULL, 1), "`options` is NULL");
    REFUSED(whorl_step(NULL), "`solver` is NULL");
    ASSERT(isnan(whorl_time(NULL)) && whorl_steps(NULL) == -1 && !whorl_case(NULL));
    ASSERT(!whorl_grid(NULL) && !whorl_truncated_grid(NULL) && !whorl_name(NULL, WHORL_MEANS, 0));

    solver = create_on(MPI_COMM_WORLD, SMALL_CASE "[particles]\ncount = 4");
    double values[POINTS] = {0};
    const double *arrays[] = {values};
    REFUSED(whorl_get(solver, NULL, values), "`name` is NULL");
    REFUSED(whorl_get(solver, "u", test_team().rank == 0 ? NULL : values), "`values` is NULL");
    REFUSED(whorl_get_truncated(solver, "u", NULL), "`values` is NULL");
    REFUSED(whorl_set(solver, 1, NULL, arrays), "`names` is NULL");
    REFUSED(whorl_set(solver, 1, (const char *[]){"u"}, NULL), "`values` is NULL");
    REFUSED(whorl_set(solver, 1, (const char *[]){NULL}, arrays), "`name` is NULL");
    REFUSED(whorl_mean(solver, NULL, values), "`name` is NULL");
    REFUSED(whorl_mean(solver, "energy", NULL), "`value` is NULL");
    REFUSED(whorl_statistics(solver, NULL, NULL), "`visit` is NULL");
    REFUSED(whorl_particles(solver, NULL, NULL), "`visit` is NULL");
    REFUSED(whorl_every(solver, 1, NULL, NULL), "`callback` is NULL");
    REFUSED(whorl_add_spectral_force(solver, 2, NULL, NULL), "`force` is NULL");
    REFUSED(whorl_add_physical_force(solver, NULL, NULL), "`force` is NULL");
    OK(whorl_step(solver));
    OK(whorl_add_physical_force(solver, lose_the_values, NULL));
    ASSERT_CODE(whorl_step(solver), WHORL_CALLBACK, "values NULL");
    whorl_destroy(solver);
}

enum { TRAPS = FE_OVERFLOW | FE_INVALID | FE_DIVBYZERO };

static void set_arithmetic(int rounding, int traps) {
#pragma omp parallel num_threads(2)
    {
        fesetround(rounding);
        feclearexcept(FE_ALL_EXCEPT);
        fedisableexcept(TRAPS);
        feenableexcept(traps);
    }
}

static const char *assert_rounding_upward(void *context, Whorl *solver) {
    (void)context, (void)solver;
    int upward = 0;
#pragma omp parallel num_threads(2) reduction(+ : upward)
    upward += fegetround() == FE_UPWARD;
    ASSERT(upward == 2);
    return NULL;
}

/* An amplitude whose eighth power, which the first step forms, overflows when it is squared. */
#ifdef WHORL_SINGLE
#define VIOLENT "1e6"
#else
#define VIOLENT "1e30"
#endif

TEST(every_thread_has_our_arithmetic_and_gets_its_own_back) {
    static const char calm[] = SMALL_CASE "[run]\nthreads = 2";
    static const char violent[] =
        SMALL_CASE "[run]\nthreads = 2\n[time]\ndt = 1\n[initial]\namplitude = " VIOLENT;
    const double expected = enstrophy_after_steps(calm);
    set_arithmetic(FE_UPWARD, TRAPS);
    const double found = enstrophy_after_steps(calm);
    Whorl *solver = create_on(MPI_COMM_WORLD, violent);
    OK(whorl_every(solver, 1, assert_rounding_upward, NULL));
    ASSERT_CODE(whorl_advance(solver, 100), WHORL_BLOW_UP, "blew up");
    whorl_destroy(solver);
    assert_rounding_upward(NULL, NULL);
    set_arithmetic(FE_TONEAREST, 0);
    ASSERT(found == expected);
}

TEST(solver_plans_after_the_program_has_cleaned_up_fftw) {
    static const char text[] = SMALL_CASE "[run]\nengine = fftw";
    const double expected = enstrophy_after_steps(text);
    if (test_team().rank == 0)
        FFTW(cleanup)();
    ASSERT_NEAR(enstrophy_after_steps(text), expected, 100 * REAL_EPSILON * expected);

    FFTW(cleanup)();
    FftwComplex line[4];
    FftwPlan own = FFTW(plan_dft_1d)(4, line, line, FFTW_FORWARD, FFTW_ESTIMATE);
    Whorl *solver = NULL;
    REFUSED(whorl_create(MPI_COMM_WORLD, &(WhorlOptions){.text = text}, &solver),
            "fftw_mpi_cleanup()");
    FFTW(destroy_plan)(own);
    FFTW(mpi_cleanup)();
    ASSERT_NEAR(enstrophy_after_steps(text), expected, 100 * REAL_EPSILON * expected);
}
