/* Particles against exact Fourier sums and exact solutions of their equations. */
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "particles/particles.h"
#include "support/simulation.h"
#include "support/test.h"

typedef struct {
    Simulation *run;
    Particles particles;
} Cloud;

static void release(Cloud *cloud) {
    Flow *flow = &cloud->run->flow;
    simulation_start(cloud->run);
    ASSERT_OK(particles_create(flow, flow->settings.particles.count, &cloud->particles));
    particles_scatter(&cloud->particles);
    particles_start(&cloud->particles, 0);
    cloud->run->stepper.follower[0] = particles_follower(&cloud->particles);
    cloud->run->stepper.followers = 1;
}

static void step_to_end(Cloud *cloud) {
    while (!clock_finished(&cloud->run->clock))
        simulation_step(cloud->run);
}

static void destroy(Cloud *cloud) {
    particles_destroy(&cloud->particles);
    simulation_destroy(cloud->run);
}

/* Of all particles, on every rank. */
static Triple *gather(const Particles *particles, const Triple *own) {
    Triple *all = allocate(particles->total, sizeof *all);
    memcpy(all + particles->own.first, own, (size_t)particles->own.count * sizeof *own);
    MPI_Allreduce(MPI_IN_PLACE, all, (int)particles->total * AXES, MPI_DOUBLE, MPI_SUM,
                  particles->flow->slab.team.comm);
    return all;
}

static Triple *all_of(Cloud *cloud, Kinematic quantity, double time) {
    return gather(&cloud->particles, particles_evaluate(&cloud->particles, quantity, time));
}

static double distance(Triple a, Triple b) {
    return hypot(hypot(a.along[X] - b.along[X], a.along[Y] - b.along[Y]), a.along[Z] - b.along[Z]);
}

/* Interpolation */

static Triple fourier_sum(const AllModes *modes, Triple x) {
    const int64_t *top = modes->box.max_mode;
    const double *dk = modes->box.dk;
    Triple sum = {{0}};
    for (int64_t mx = 0; mx <= top[X]; mx++)
        for (int64_t my = -top[Y]; my <= top[Y]; my++) {
            const double complex turn = cexp(I * dk[Z] * x.along[Z]);
            double complex wave =
                cexp(I * ((double)mx * dk[X] * x.along[X] + (double)my * dk[Y] * x.along[Y] -
                          (double)top[Z] * dk[Z] * x.along[Z]));
            for (int64_t mz = -top[Z]; mz <= top[Z]; mz++, wave *= turn)
                for (int c = 0; c < AXES; c++)
                    sum.along[c] += (mx ? 2 : 1) * creal(wave * mode_of(modes, c, mx, my, mz));
        }
    return sum;
}

/* The rms error of a component, over u_rms. Destroys the simulation. */
static double interpolation_error(Simulation *run) {
    Cloud cloud = {.run = run};
    release(&cloud);
    const AllModes modes = all_modes_of_state(&run->flow);
    double squares = 0;
    for (const Trajectory *trajectory = cloud.particles.trajectory;
         trajectory < cloud.particles.trajectory + cloud.particles.own.count; trajectory++)
        squares +=
            square(distance(trajectory->fluid[0], fourier_sum(&modes, trajectory->position)));
    MPI_Allreduce(MPI_IN_PLACE, &squares, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    const double error =
        sqrt(squares / (double)cloud.particles.total / run->flow.means[VELOCITY].variance);
    free(modes.values);
    destroy(&cloud);
    return error;
}

/* The wave m has aliases at m - n and m + n, of the relative sizes (m / (n -+ m))^order. The rms
 * of 400 samples scatters by 1 / sqrt(2 * 400) at most, and the bound is 3.4 times that. */
TEST(each_order_errs_by_its_aliases_along_each_axis_and_on_each_instruction_set) {
    for (int order = 4; order <= 8; order += 2)
        for (int axis = 0; axis < AXES; axis++)
            for (int n = 10; n <= 20; n *= 2) {
                int size[AXES] = {48, 48, 48};
                int64_t m[AXES] = {1, 0, 0};
                size[Y] = size[Z] = 4, size[axis] = n, m[axis] = 2;
                Simulation *run = simulation_create(
                    "grid.n=%d,%d,%d grid.length=3,5,7 particles.count=400 particles.order=%d "
                    "run.instruction_set=%s",
                    size[X], size[Y], size[Z], order,
                    instruction_set_here(axis) ? instruction_set_here(axis) : "auto");
                double complex amplitude[AXES] = {0};
                amplitude[axis == Y ? Z : Y] = 1 + I;
                simulation_set_wave(run, m, amplitude);
                const double aliases = hypot(pow(2.0 / (n - 2), order), pow(2.0 / (n + 2), order));
                ASSERT_NEAR(interpolation_error(run), aliases, 0.12 * aliases + 4 * REAL_EPSILON);
            }
}

TEST(by_default_a_resolved_spectrum_is_interpolated_to_a_thousandth) {
    static const char *const grids[] = {"grid.n=48", "grid.n=32 grid.dealias=3/2",
                                        "grid.n=32 grid.dealias=phase-shift"};
    for (int i = 0; i < LENGTH_OF(grids); i++) { /* k_max is 15, and so k_max eta = 1.5 */
        Simulation *run = simulation_create("%s particles.count=60 initial.type=pope "
                                            "initial.kolmogorov_scale=0.1 initial.re_lambda=25",
                                            grids[i]);
        ASSERT_NEAR(interpolation_error(run), 0, 1e-3);
    }
}

/* Stepping, in the ABC flow, which decays as exp(-nu t) */

static const double ABC_VISCOSITY = 0.3;

typedef struct {
    Triple x, v;
} Motion;

static Triple abc_velocity(Triple position, double time) {
    const double *x = position.along, decay = exp(-ABC_VISCOSITY * time);
    return (Triple){{decay * (sin(x[Z]) + cos(x[Y])), decay * (sin(x[X]) + cos(x[Z])),
                     decay * (sin(x[Y]) + cos(x[X]))}};
}

static Motion rate_of(Motion now, double time, double tau) {
    const Triple u = abc_velocity(now.x, time);
    Motion rate = {.x = tau > 0 ? now.v : u};
    for (int c = 0; c < AXES && tau > 0; c++)
        rate.v.along[c] = (u.along[c] - now.v.along[c]) / tau - (c == Z);
    return rate;
}

static Motion moved(Motion now, double dt, Motion rate) {
    for (int c = 0; c < AXES; c++) {
        now.x.along[c] += dt * rate.x.along[c];
        now.v.along[c] += dt * rate.v.along[c];
    }
    return now;
}

/* By the classical Runge-Kutta method, in steps far shorter than any in the tests. */
static Motion exact_motion(Triple start, double tau, double end) {
    enum { STEPS = 500 };
    const double h = end / STEPS;
    Motion now = {start, abc_velocity(start, 0)};
    for (int step = 0; step < STEPS; step++) {
        const double t = step * h;
        const Motion a = rate_of(now, t, tau), b = rate_of(moved(now, h / 2, a), t + h / 2, tau),
                     c = rate_of(moved(now, h / 2, b), t + h / 2, tau),
                     d = rate_of(moved(now, h, c), t + h, tau);
        now = moved(moved(moved(moved(now, h / 6, a), h / 3, b), h / 3, c), h / 6, d);
    }
    return now;
}

static Cloud *abc_cloud(const char *settings) {
    Cloud *cloud = allocate(1, sizeof *cloud);
    cloud->run =
        simulation_create("grid.n=12 initial.type=abc fluid.viscosity=%g particles.count=6 "
                          "particles.order=8 particles.gravity=0,0,-1 %s",
                          ABC_VISCOSITY, settings);
    release(cloud);
    return cloud;
}

/* The largest error of position for each species, at a time within the last step. The steps are
 * dt, and if `uneven` every other one is shorter. */
static void abc_errors(const char *settings, double dt, bool uneven, double error[3]) {
    char text[256];
    snprintf(text, sizeof text, "particles.stokes_time=0,0.02,0.5 time.dt=%g %s", dt, settings);
    Cloud *cloud = abc_cloud(text);
    Clock *clock = &cloud->run->clock;
    Triple *start = all_of(cloud, KINEMATIC_POSITION, 0);
    while (!clock_finished(clock)) {
        clock->limits.dt = uneven && clock->step % 2 ? 0.6 * dt : dt;
        simulation_step(cloud->run);
    }
    const double time = 0.7 * clock->time + 0.3 * clock->previous_time;
    Triple *end = all_of(cloud, KINEMATIC_POSITION, time);
    memset(error, 0, 3 * sizeof *error);
    for (int64_t i = 0; i < cloud->particles.total; i++) {
        const int64_t species = i / cloud->particles.each;
        const double tau = cloud->particles.settings->stokes_time.value[species];
        error[species] =
            fmax(error[species], distance(end[i], exact_motion(start[i], tau, time).x));
    }
    free(start), free(end);
    destroy(cloud);
    free(cloud);
}

/* An extrapolated parabola errs by 3/8 dt^3 |d^3u/dt^3| in a unit of time, and here a speed of
 * sqrt(3) turns at a rate of about 1. The next order adds a share of 2 dt for the strain, which is
 * at most 2, and as much for the two steps of the start. */
TEST_IN_DOUBLE(trajectories_have_third_order_under_any_steps_and_scheme) {
    static const char *const cases[] = {"", "", "time.scheme=rk4", "grid.dealias=cycled-shift"};
    for (int i = 0; i < LENGTH_OF(cases); i++) {
        double coarse[3], fine[3];
        abc_errors(cases[i], 0.04, i > 0, coarse);
        abc_errors(cases[i], 0.02, i > 0, fine);
        for (int species = 0; species < 3; species++) {
            ASSERT_NEAR(log2(coarse[species] / fine[species]), 3, log2(1 + (2 + 2) * 0.04));
            ASSERT_NEAR(fine[species], 0, 0.375 * pow(0.02, 3) * sqrt(3));
        }
    }
}

/* Du/Dt = -nu u + u . grad u, and in this flow the latter is grad |u|^2 / 2. */
static Triple abc_acceleration(Triple x, double time) {
    const double h = 1e-5;
    Triple a = abc_velocity(x, time);
    for (int c = 0; c < AXES; c++) {
        Triple ahead = x, behind = x;
        ahead.along[c] += h, behind.along[c] -= h;
        a.along[c] = -ABC_VISCOSITY * a.along[c] +
                     (square(distance(abc_velocity(ahead, time), (Triple){0})) -
                      square(distance(abc_velocity(behind, time), (Triple){0}))) /
                         (4 * h);
    }
    return a;
}

/* Each output at 0.05 is followed by one 1e-8 later, and so by a sliver of a step. */
TEST(the_lightest_particles_accelerate_as_the_fluid_from_the_start_and_after_slivers) {
    Cloud *cloud = abc_cloud("particles.stokes_time=0,1.0e-14,1e-310 time.dt=0.01 time.end=0.12 "
                             "output.snapshot_every=0.05 output.statistics_every=0.05000001");
    for (const Clock *clock = &cloud->run->clock; !clock_finished(clock);
         simulation_step(cloud->run)) {
        Triple *x = all_of(cloud, KINEMATIC_POSITION, clock->time);
        Triple *a = all_of(cloud, KINEMATIC_ACCELERATION, clock->time);
        for (int64_t i = 0; i < (clock->step ? cloud->particles.total : cloud->particles.each); i++)
            ASSERT_NEAR(distance(a[i], abc_acceleration(x[i], clock->time)), 0,
                        clock->step ? 2e-3 : 1e-6);
        free(x), free(a);
    }
    destroy(cloud);
    free(cloud);
}

static void keep_modes_of_the_two_thirds_rule(Flow *flow) {
    const int64_t *n = flow->slab.box.n;
    FOR_EACH_MODE (mode, &flow->slab) {
        bool kept = true;
        for (int axis = 0; axis < AXES; axis++)
            kept &= 3 * llabs(mode.m[axis]) < n[axis];
        for (int c = 0; c < flow->model.components && !kept; c++)
            field_set(&flow->slab, flow->state[c], &mode, 0);
    }
}

/* The slope at the release comes from the equations, and later ones from samples alone. They differ
 * by the slope of the splines' aliases, which is (m / (n - m))^8 n / m of the wave's own. That is
 * largest for m = 3 on 10 points. */
TEST_IN_DOUBLE(the_first_acceleration_has_every_term_of_the_equations) {
    static const char *const physics[] = {
        "fluid.rotation=3 time.tolerance=1e-3 scalar.brunt_vaisala=2 fluid.viscosity=0.3",
        "forcing.type=constant-power forcing.power=1 fluid.nonlinear_form=rotational",
        "forcing.type=constant-energy grid.dealias=phase-shift run.engine=fftw",
        "fluid.drag=2 fluid.hyperviscosity=0.02 magnetic.diffusivity=0.1 magnetic.mean_field=0,1,2",
        "les.model=smagorinsky les.constant=0.5",
        "les.model=dynamic",
        "les.model=spectral"};
    for (int p = 0; p < LENGTH_OF(physics); p++) {
        Cloud cloud = {.run =
                           simulation_create("grid.n=8,9,10 particles.count=20 particles.order=8 "
                                             "time.dt=1e-7 %s",
                                             physics[p])};
        simulation_randomise(cloud.run, 3);
        keep_modes_of_the_two_thirds_rule(&cloud.run->flow);
        release(&cloud);
        Triple *first = all_of(&cloud, KINEMATIC_ACCELERATION, 0);
        for (int step = 0; step < 2; step++)
            simulation_step(cloud.run);
        Triple *later = all_of(&cloud, KINEMATIC_ACCELERATION, cloud.run->clock.time);
        double errors = 0, squares = 0;
        for (int64_t i = 0; i < cloud.particles.total; i++) {
            errors += square(distance(first[i], later[i]));
            squares += square(distance(later[i], (Triple){0}));
        }
        ASSERT_NEAR(sqrt(errors / squares), 0, pow(3.0 / 7, 8) * 10 / 3);
        free(first), free(later);
        destroy(&cloud);
    }
}

TEST(in_still_fluid_particles_settle_exactly_at_any_step) {
    Cloud cloud = {.run = simulation_create("grid.n=4 initial.amplitude=0 time.dt=0.7 time.end=3 "
                                            "particles.count=2 particles.gravity=1,0,-9 "
                                            "particles.stokes_time=0,1e-9,0.3,0.71,50")};
    release(&cloud);
    Triple *start = all_of(&cloud, KINEMATIC_POSITION, 0);
    step_to_end(&cloud);
    Triple *x = all_of(&cloud, KINEMATIC_POSITION, 3), *v = all_of(&cloud, KINEMATIC_VELOCITY, 3);
    for (int64_t i = 0; i < cloud.particles.total; i++)
        for (int c = 0; c < AXES; c++) {
            const double tau = cloud.particles.settings->stokes_time.value[i / 2];
            const double settling = tau * cloud.particles.settings->gravity[c];
            const double reached = tau > 0 ? -expm1(-3 / tau) : 1;
            ASSERT_NEAR(v[i].along[c], settling * reached, 1e-14 * fabs(settling));
            ASSERT_NEAR(x[i].along[c], start[i].along[c] + settling * (3 - tau * reached), 1e-12);
        }
    free(start), free(x), free(v);
    destroy(&cloud);
}

TEST(heavy_particles_keep_their_velocity_when_the_flow_is_changed_by_hand) {
    Cloud *cloud = abc_cloud("particles.stokes_time=0,0.5 time.dt=0.05 time.end=0.2");
    step_to_end(cloud);
    Triple *before = all_of(cloud, KINEMATIC_VELOCITY, 0.2);
    simulation_set_wave(cloud->run, (int64_t[]){1, 0, 0}, (double complex[]){0, 0, 0});
    simulation_start(cloud->run);
    particles_note_change(&cloud->particles);
    particles_start(&cloud->particles, 0.2);
    Triple *after = all_of(cloud, KINEMATIC_VELOCITY, 0.2);
    for (int64_t i = 0; i < cloud->particles.total; i++)
        ASSERT_NEAR(distance(after[i], i < cloud->particles.each ? (Triple){0} : before[i]), 0,
                    1e-14);
    free(before), free(after);
    destroy(cloud);
    free(cloud);
}

/* The same bits */

/* Most start in one sheet, and far outside the box. */
static Triple *crowded_run(MPI_Comm comm, const char *physics, const char *layout, AllModes *flow) {
    char settings[512];
    snprintf(settings, sizeof settings, "time.end=100 particles.stokes_time=0,0.1 %s %s", physics,
             layout);
    Cloud cloud = {.run = simulation_create_on(comm, settings)};
    simulation_randomise(cloud.run, 5);
    release(&cloud);
    for (int64_t row = 0; row < cloud.particles.each; row++) {
        double pair[2];
        random_uniform_pair(1, RANDOM_TESTS, (int64_t[]){0, 0, 0}, (uint64_t)row, pair);
        const Triple x = {{-100 * pair[0], 1e4 * pair[1], row % 8 ? 0 : 50 * pair[0]}};
        particles_place(&cloud.particles, (Range){row, 1}, &x);
    }
    particles_note_change(&cloud.particles);
    particles_start(&cloud.particles, 0);
    for (int step = 0; step < 4; step++)
        simulation_step(cloud.run);
    Triple *x = all_of(&cloud, KINEMATIC_POSITION, cloud.run->clock.time);
    *flow = all_modes_of_state(&cloud.run->flow);
    destroy(&cloud);
    return x;
}

/* A small transfer limit also leaves the ranks little room, so that the sheet takes passes. */
TEST(ranks_threads_and_crowding_change_no_bit_and_particles_none_of_the_flow) {
    static const struct {
        int count;
        const char *physics;
    } cases[] = {{100, "grid.n=10,9,20 forcing.type=constant-energy particles.count=100"},
                 {1, "grid.n=8,5,4 time.scheme=rk4 particles.order=8 particles.count=1"}};
    static const char *const layouts[] = {"run.threads=3",
                                          "run.ranks_per_node=1 run.transfer_limit=200"};
    for (int p = 0; p < LENGTH_OF(cases); p++) {
        AllModes state;
        Triple *expected = crowded_run(MPI_COMM_SELF, cases[p].physics, "", &state);
        free(state.values);
        Simulation *without = simulation_create("time.end=100 %s", cases[p].physics);
        simulation_randomise(without, 5);
        simulation_start(without);
        for (int step = 0; step < 4; step++)
            simulation_step(without);
        const AllModes alone = all_modes_of_state(&without->flow);
        for (int l = 0; l < LENGTH_OF(layouts); l++) {
            Triple *x = crowded_run(MPI_COMM_WORLD, cases[p].physics, layouts[l], &state);
            for (int i = 0; i < 2 * cases[p].count; i++)
                ASSERT_NEAR(distance(x[i], expected[i]), 0, 0);
            ASSERT_NEAR(relative_difference(&state, &alone), 0, 0);
            free(x), free(state.values);
        }
        free(expected), free(alone.values);
        simulation_destroy(without);
    }
}
