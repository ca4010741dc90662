/* Warnings of doubtful cases and of under-resolved runs, and their absence from sound ones. */
#include <stdio.h>
#include <string.h>

#include "advice/doubts.h"
#include "advice/resolution.h"
#include "support/simulation.h"
#include "support/test.h"

typedef struct {
    int count;
    char text[LOG_MEMORY_SIZE];
} Heard;

static void listen(void *context, bool is_warning, const char *line) {
    Heard *heard = context;
    const size_t used = strlen(heard->text);
    heard->count += is_warning;
    snprintf(heard->text + used, sizeof heard->text - used, "%s\n", line);
}

/* One warning, which has `words` in it; or none, if they are NULL. */
static void assert_heard(const Heard *heard, const char *words, const char *settings) {
    if (heard->count != (words != NULL) || (words && !strstr(heard->text, words)))
        test_fail(__FILE__, __LINE__, "%s gave: %s", settings, heard->text);
}

TEST(a_case_that_can_hardly_be_meant_gets_one_warning) {
    const struct {
        const char *file, *override, *words;
    } cases[] = {
        {"[initial]\nenergy=1\ndissipation=1", NULL,
         "initial.energy, initial.dissipation: ignored, because initial.type is taylor-green"},
        {"", "forcing.power=1", "forcing.type is none"},
        {"[output]\nslice_axis=x", NULL, "output.slice_every is 0"},
        {"[grid]\nstretch_method=focuss", NULL, "grid.stretch is 1"},
        {"[forcing]\ntype=constant-energy", "forcing.power=1", "forcing.power: ignored"},
        {"[forcing]\ntype=constant-power\npower=1", "forcing.type=none", NULL},
        {"[forcing]\ntype=none\npower=1", NULL, NULL},
        {"[grid]\nn=16\nlength=100", "forcing.type=constant-energy", "every mode"},
        {"[grid]\nn=16\nlength=16", "forcing.type=constant-energy", "most modes"},
        {"[grid]\nn=64 64 4", "forcing.type=constant-energy", NULL},
        {"", "scalar.schmidt=2", "no source"},
        {"[scalar]\nbrunt_vaisala=1\nmean_gradient=-1", NULL, "no source"},
        {"", "scalar.brunt_vaisala=1", NULL},
        {"", "scalar.mean_gradient=1", NULL},
    };
    for (int i = 0; i < LENGTH_OF(cases); i++) {
        char file[200], *override = (char *)cases[i].override;
        snprintf(file, sizeof file, "[fluid]\nviscosity=1\n[time]\nend=1\n%s", cases[i].file);
        Case settings;
        Heard heard = {0};
        Log log = {.write = listen, .context = &heard};
        ASSERT_OK(case_parse("c.ini", file, override != NULL, &override, &settings));
        doubts_about_case(&settings, &log);
        doubts_about_planned_state(&settings, &log);
        assert_heard(&heard, cases[i].words, file);
    }
}

/* The grid keeps |m| <= 3, so the tail is |m| = 3. Both waves have the same energy. */
TEST(the_tail_has_its_share_of_the_squared_gradient) {
    Simulation *simulation = simulation_create("grid.n=10");
    Flow *flow = &simulation->flow;
    simulation_set_wave(simulation, (int64_t[]){2, 0, 1}, (double complex[]){0, 1, 0});
    FOR_EACH_MODE (mode, &flow->slab)
        if (mode.m[X] == 1 && mode.m[Y] == -3 && mode.m[Z] == 0)
            field_set(&flow->slab, flow->state[W], &mode, 0.5);
    simulation_start(simulation);
    ASSERT_NEAR(resolution_tail_share(flow, VELOCITY), 10.0 / (5 + 10), 100 * REAL_EPSILON);
    simulation_destroy(simulation);
}

TEST(a_run_is_called_under_resolved_once_and_a_laminar_one_never) {
    const char *const runs[][2] = {
        {"fluid.viscosity=0.001 time.end=4", "k_max eta"},
        {"fluid.viscosity=0.001 time.end=4 scalar.mean_gradient=1 scalar.schmidt=0.01 "
         "time.dt=0.05",
         "k_max eta"},
        {"fluid.viscosity=0 time.end=3", "the last third"},
        {"fluid.viscosity=0.15 time.end=4 scalar.mean_gradient=1 scalar.schmidt=50", "Batchelor"},
        {"fluid.viscosity=0.15 time.end=2 scalar.mean_gradient=1", NULL},
        {"fluid.viscosity=1e-4 time.end=2 initial.type=abc scalar.schmidt=100", NULL},
        {"fluid.viscosity=0 time.end=0.2", NULL},
        {"initial.amplitude=0 time.dt=0.5", NULL},
    };
    for (int i = 0; i < LENGTH_OF(runs); i++) {
        Simulation *simulation = simulation_create("%s", runs[i][0]);
        Heard heard = {0};
        Log log = {.write = listen, .context = &heard};
        simulation->flow.slab.team.log = &log;
        ResolutionWatch watch = {0};
        simulation_start(simulation);
        while (!clock_finished(&simulation->clock)) {
            simulation_step(simulation);
            resolution_watch(&watch, &simulation->flow, &simulation->clock);
        }
        assert_heard(&heard, runs[i][1], runs[i][0]);
        simulation_destroy(simulation);
    }
}
