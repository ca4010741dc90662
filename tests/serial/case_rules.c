#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "case/number.h"
#include "case/value.h"
#include "support/test.h"

/* The smallest case, with overrides separated by spaces. */
static Status parse_with(const char *overrides, Case *settings) {
    char words[512], *rest = words, *list[16];
    snprintf(words, sizeof words, "%s", overrides);
    int count = 0;
    while (rest && *rest)
        list[count++] = strsep(&rest, " ");
    return case_parse("cases/decay.v2.ini", "[fluid]\nviscosity = 0.01\n[time]\nend = 1", count,
                      list, settings);
}

static Case case_with(const char *overrides) {
    Case settings;
    ASSERT_OK(parse_with(overrides, &settings));
    return settings;
}

static bool mentions(Status status, const char *words) {
    return status.code == EXIT_BAD_INPUT && strstr(status.message, words);
}

TEST(omitted_keys_take_their_documented_defaults) {
    const Case c = case_with("");
    ASSERT(c.grid.n[Z] == 128 && c.grid.length[Y] == TWO_PI && c.grid.stretch == 1);
    ASSERT(c.grid.dealias == DEALIAS_TWO_THIRDS && c.initial.type == INITIAL_TAYLOR_GREEN);
    ASSERT(c.time.scheme == SCHEME_AB3 && c.time.dt == 0 && c.time.tolerance == 1e-3);
    ASSERT(c.forcing.type == FORCING_NONE && !c.scalar.enabled && c.run.wall_time == 0);
    ASSERT(c.output.series_every == EVERY_STEP && c.output.snapshot_every == FIRST_AND_LAST);
    ASSERT(c.output.fields == 7 && c.output.checkpoint_minutes == 30 && c.output.slice_every == 0);
    ck_assert_str_eq(c.output.directory, "runs/decay.v2");
    ASSERT(case_with("time.dt=0.1").time.tolerance == 0);
    ASSERT(case_with("output.snapshot_every=0").output.snapshot_every == 0);
}

TEST(a_scalar_section_or_key_turns_the_scalar_on) {
    Case c;
    ASSERT_OK(case_parse("a", "[scalar]\n[fluid]\nviscosity=0\n[time]\nend=1", 0, NULL, &c));
    ASSERT(c.scalar.enabled && c.scalar.schmidt == 1 && c.output.fields >> OUTPUT_SCALAR);
    ASSERT(case_with("scalar.schmidt=1").scalar.enabled);
}

/* With nu = 0.01, K = 4 and epsilon = 1/16: L = 128, eta = 0.02 sqrt(10), and Re_lambda^2 is
 * 512000 / 3. */
TEST(any_two_independent_scales_give_the_same_pope_spectrum) {
    const char *const scales[] = {"energy=4", "dissipation=1/16", "length_scale=128",
                                  "kolmogorov_scale=0.06324555320336759",
                                  "re_lambda=413.1182235954578"};
    Case c;
    for (int i = 0; i < LENGTH_OF(scales); i++)
        for (int j = 0; j < i; j++) {
            char text[256];
            snprintf(text, sizeof text, "initial.type=pope initial.%s initial.%s", scales[i],
                     scales[j]);
            if (i == 3 && j == 1) {
                ASSERT(mentions(parse_with(text, &c), "both fix epsilon"));
                continue;
            }
            c = case_with(text);
            ASSERT_NEAR(c.initial.energy, 4, 1e-13);
            ASSERT_NEAR(c.initial.dissipation, 0.0625, 1e-14);
        }
    ASSERT(mentions(parse_with("initial.type=pope initial.energy=1", &c), "only energy"));
    ASSERT(mentions(parse_with("initial.type=pope fluid.viscosity=0", &c), "viscosity above 0"));
    ASSERT(mentions(
        parse_with("initial.type=pope initial.energy=1 initial.dissipation=1 initial.re_lambda=9",
                   &c),
        "takes two"));
}

TEST(the_resolved_text_leaves_out_idle_keys_and_inherited_threads) {
    ASSERT(setenv("OMP_NUM_THREADS", "3,2", 1) == 0);
    const Case c = case_with("initial.seed=5 forcing.power=2 initial.path=gone.h5");
    ASSERT(c.run.threads == 3 && case_with("run.threads=2").run.threads == 2);
    ASSERT(unsetenv("OMP_NUM_THREADS") == 0);
    char *text = case_format(&c);
    ASSERT(strstr(text, "length = 2pi\n") && strstr(text, "viscosity = 0.01\n"));
    ASSERT(!strstr(text, "seed") && !strstr(text, "power") && !strstr(text, "path"));
    ASSERT(!strstr(text, "threads") && !strstr(text, "[scalar]"));
    free(text);
}

static double uniform(int trial, int item) {
    double pair[2];
    random_uniform_pair(1, RANDOM_TESTS, (int64_t[]){trial, item, 0}, 0, pair);
    return pair[0];
}

static void random_override(const Key *key, double u, char text[VALUE_TEXT_SIZE]) {
    static const char *const paths[] = {"a b/#1;c",   "it's \"here\"",  "\" padded \"",
                                        "'\"quoted'", "R&D/caf\u00E9=", "\"\u201Cx\u201D\""};
    int choices = 0;
    while (key->choices && key->choices[choices])
        choices++;
    char *value = text + sprintf(text, "%s.%s=", key->section, key->name);
    if (choices > 0)
        sprintf(value, "%s", key->choices[(int)(u * choices)]);
    else if (value_is_path(key))
        sprintf(value, "%s", paths[(int)(u * LENGTH_OF(paths))]);
    else if (key->kind == VALUE_VECTOR || key->kind == VALUE_LIST)
        sprintf(value, "%.17g 0, %.17g", u, u * u);
    else if (strstr(key->name, "order"))
        sprintf(value, "%d", 4 + 2 * (int)(u * 3));
    else if (strcmp(key->name, "exchange_bits") == 0)
        sprintf(value, "%d", 16 << (int)(u * 3));
    else if (key->kind == VALUE_NUMBER || key->kind == VALUE_NUMBERS)
        sprintf(value, "%.17g", fmax(key->bounds->least, 0) + u * u);
    else
        sprintf(value, "%d", 64 + (int)(u * 4000));
}

/* Any key of [particles] or [magnetic] turns that on, and they refuse much else, so most trials
 * have neither. So it is with closures and truncated snapshots. */
static double share_of(const Key *key, int trial) {
    const bool of_closures = strcmp(key->section, "les") == 0 || strstr(key->name, "hyper") ||
                             strcmp(key->name, "snapshot_n") == 0;
    if (of_closures && trial % 4 != 2)
        return 0;
    if ((strcmp(key->section, "particles") == 0 && trial % 4 != 0) ||
        (strcmp(key->section, "magnetic") == 0 && trial % 4 != 1))
        return 0;
    return key_is_required(key) ? 1 : 0.4;
}

TEST(the_resolved_text_of_a_random_case_parses_back_to_the_same_bits) {
    static char texts[MAX_KEYS][VALUE_TEXT_SIZE];
    for (int trial = 0, valid = 0; valid <= 200; trial++) {
        ASSERT(trial < 5000); /* most random cases are refused */
        char *overrides[MAX_KEYS];
        int count = 0;
        for (int i = 0; i < case_key_count; i++)
            if (uniform(trial, i) < share_of(&case_keys[i], trial)) {
                random_override(&case_keys[i], uniform(trial, -1 - i), texts[i]);
                overrides[count++] = texts[i];
            }
        Case first, second;
        if (failed(case_parse("my case.ini", "", count, overrides, &first)))
            continue;
        valid++;
        char *text = case_format(&first);
        ASSERT_OK(case_parse("elsewhere/case.ini", text, 0, NULL, &second));
        memset(first.is_ignored, 0, sizeof first.is_ignored); /* the text leaves those keys out */
        first.time.tolerance_is_default = false;              /* and it names the default */
        const void *before = &first, *after = &second; /* case_parse zeroes the padding too */
        ck_assert_msg(memcmp(before, after, sizeof first) == 0, "changed:\n%s", text);
        ASSERT_OK(case_check_resumable(&first, &second));
        free(text);
    }
}

TEST(every_double_survives_formatting) {
    for (int trial = 0; trial < 5000; trial++) {
        const double value = ldexp(uniform(trial, 0) - 0.5, (int)(2090 * uniform(trial, 1)) - 1070);
        char text[NUMBER_TEXT_SIZE];
        double back = 0;
        ASSERT(parse_number(format_number(value, text), &back) && back == value);
    }
}

TEST(a_resumed_run_may_change_its_end_step_outputs_and_machine) {
    const Case before = case_with("initial.type=file initial.path=/old/u.h5");
    const Case now = case_with("initial.type=file initial.path=/new/u.h5 time.end=9 time.dt=0.1 "
                               "output.fields=pressure run.engine=fftw run.threads=4");
    ASSERT_OK(case_check_resumable(&before, &now));
    const Case other = case_with("initial.type=file initial.path=/old/v.h5");
    ASSERT(mentions(case_check_resumable(&before, &other), "initial.path"));
}

TEST(a_resumed_run_may_not_change_its_physics) {
    const char *const changes[][2] = {
        {"grid.n=128,128,64", "grid.n was 128 and is now 128 128 64"},
        {"fluid.viscosity=0.010000000000000002", "fluid.viscosity was 0.01 and is now 0.0100"},
        {"initial.amplitude=2", "initial.amplitude"},
        {"time.scheme=rk4", "time.scheme was ab3 and is now rk4"},
        {"forcing.type=constant-energy", "forcing.type"},
        {"scalar.schmidt=1", "scalar.schmidt was not set"},
    };
    const Case before = case_with("");
    for (int i = 0; i < LENGTH_OF(changes); i++) {
        const Case now = case_with(changes[i][0]);
        ASSERT(mentions(case_check_resumable(&before, &now), changes[i][1]));
    }
}

TEST(a_resumed_run_may_add_particles_but_neither_change_nor_drop_them) {
    const Case without = case_with(""), with = case_with("particles.count=5");
    const Case heavier = case_with("particles.count=5 particles.stokes_time=0,0.5");
    ASSERT_OK(case_check_resumable(&without, &with));
    ASSERT(failed(case_check_resumable(&with, &without)));
    ASSERT(strstr(case_check_resumable(&with, &heavier).message, "was 0 and is now 0 0.5"));
}

TEST(snapshots_hold_every_unknown_by_default_and_scalar_names_all_scalars) {
    const unsigned velocity = 7, further = 1U << OUTPUT_SCALAR2 | 1U << OUTPUT_SCALAR4;
    ASSERT(case_with("magnetic.diffusivity=1").output.fields == (velocity | 1U << OUTPUT_MAGNETIC));
    ASSERT(case_with("scalar2.schmidt=1 scalar4.schmidt=1").output.fields == (velocity | further));
    ASSERT(case_with("scalar2.schmidt=1 scalar4.schmidt=1 output.fields=scalar").output.fields ==
           (velocity | further));
    ASSERT(case_with("scalar.schmidt=1 scalar2.schmidt=1 output.fields=scalar2").output.fields ==
           (velocity | 1U << OUTPUT_SCALAR2));
}

TEST(one_number_rotates_about_z_and_only_a_given_buoyancy_is_recorded) {
    const Case upright = case_with("fluid.rotation=2 scalar.brunt_vaisala=3 scalar2.schmidt=1");
    const double *omega = upright.fluid.rotation;
    ASSERT(omega[X] == 0 && omega[Y] == 0 && omega[Z] == 2);
    ASSERT(scalar_buoyancy(&upright.scalar) == 1 && scalar_buoyancy(&upright.scalar2) == 0);
    char *text = case_format(&upright);
    ASSERT(strstr(text, "rotation = 2\n") && !strstr(text, "buoyancy"));
    free(text);
    const Case tilted = case_with("fluid.rotation=1,1,1 scalar.brunt_vaisala=3 scalar.buoyancy=0");
    ASSERT(case_stratification(&tilted) == 0);
    text = case_format(&tilted);
    ASSERT(strstr(text, "rotation = 1 1 1\n") && strstr(text, "buoyancy = 0\n"));
    free(text);
    Case settings;
    ASSERT(mentions(parse_with("fluid.rotation=1,5", &settings), "decimal"));
}

TEST(scalars_and_magnetic_fields_that_cannot_be_are_refused_by_name) {
    static const char *const cases[][2] = {
        {"magnetic.energy=1", "magnetic.diffusivity is missing"},
        {"magnetic.diffusivity=1 grid.stretch=2", "does not go with [magnetic]"},
        {"magnetic.diffusivity=1 magnetic.energy=1 magnetic.bz=sin(x)", "keep one of the two"},
        {"output.fields=current", "add a [magnetic] section"},
        {"scalar.schmidt=1 output.slice_every=1 output.slice_fields=scalar3", "add a [scalar3]"},
        {"scalar5.schmidt=1", "there can be four scalars"},
        {"scalar2.brunt_vaisala=1", "scalar.brunt_vaisala"}};
    Case settings;
    for (int i = 0; i < LENGTH_OF(cases); i++)
        ASSERT(mentions(parse_with(cases[i][0], &settings), cases[i][1]));
}
