#include "case/keys.h"

#include <string.h>

#include "case/text.h"

static const Bounds any = {-DBL_MAX, DBL_MAX, "finite"};
static const Bounds positive = {DBL_MIN, DBL_MAX, "above 0"};
static const Bounds from_zero = {0, DBL_MAX, "0 or more"};
static const Bounds from_two = {2, DBL_MAX, "2 or more"};
static const Bounds fraction = {0, 1 - DBL_EPSILON / 2, "from 0 to below 1"};
static const Bounds signed_fraction = {-1, 1, "from -1 to 1"};
static const Bounds laplacian_power = {1, 16, "from 1 to 16"};
/* The bytes of any field then fit in 64 bits, and a wavenumber squared fits in a float. */
static const Bounds grid_size = {4, 65536, "from 4 to 65536"};
static const Bounds box_side = {1e-12, 1e12, "from 1e-12 to 1e12"};
static const Bounds stretch_factor = {1, LARGEST_STRETCH, "from 1 to 16"};
static const Bounds force_count = {1, 8, "from 1 to 8"};
static const Bounds particle_count = {1, MOST_PARTICLES, "from 1 to 1e14"};
static const Bounds stokes_times = {0, 1e30, "from 0 to 1e30"};
static const Bounds acceleration = {-1e30, 1e30, "from -1e30 to 1e30"};
static const Bounds shear_rate = {-1e12, 1e12, "from -1e12 to 1e12"};
static const Bounds spline_order = {4, 8, "4, 6 or 8"};
static const Bounds step_tolerance = {1e-9, 1e-2, "from 1e-9 to 0.01"};
static const Bounds exchange_width = {16, 64, "16, 32 or 64"};
static const Bounds thread_count = {1, 4096, "from 1 to 4096"};
static const Bounds rank_count = {0, 65536, "from 0 to 65536"};
static const Bounds transfer_size = {64, DEFAULT_TRANSFER_LIMIT, "from 64 to 1073741824"};

#define CONDITION(name, decider, test, text)                                                       \
    static bool name##_holds(const Case *c) {                                                      \
        return test;                                                                               \
    }                                                                                              \
    static const Condition name = {name##_holds, decider, text}

#define INITIAL(name) (c->initial.type == INITIAL_##name)
#define FORCING(name) (c->forcing.type == FORCING_##name)
#define SCATTERED (c->particles.enabled && !*c->particles.path && !c->particles.are_set_by_program)

CONDITION(stretched, "stretch", c->grid.stretch > 1, "stretch above 1");
CONDITION(scaled, "type", INITIAL(TAYLOR_GREEN) || INITIAL(ABC) || INITIAL(WAKE),
          "type = taylor-green, abc or wake");
CONDITION(by_formula, "type", INITIAL(FORMULA), "type = formula");
CONDITION(wake, "type", INITIAL(WAKE), "type = wake");
CONDITION(pope, "type", INITIAL(POPE), "type = pope");
CONDITION(pope_energy, "type", INITIAL(POPE) && !c->initial.energy_is_derived, "type = pope");
CONDITION(pope_dissipation, "type", INITIAL(POPE) && !c->initial.dissipation_is_derived,
          "type = pope");
CONDITION(seeded, "type", INITIAL(POPE) || INITIAL(SPECTRUM) || INITIAL(WAKE),
          "type = pope, spectrum or wake");
CONDITION(from_file, "type", INITIAL(SPECTRUM) || INITIAL(FILE), "type = spectrum or file");
CONDITION(from_arrays, "type", INITIAL(FILE), "type = file");
CONDITION(from_table, "type", INITIAL(SPECTRUM), "type = spectrum");
CONDITION(forced, "type", !FORCING(NONE) && !FORCING(FORMULA),
          "a type other than none and formula");
CONDITION(steady, "type", FORCING(FORMULA), "type = formula");
CONDITION(powered, "type", FORCING(CONSTANT_POWER) || FORCING(RANDOM),
          "type = constant-power or random");
CONDITION(amplified, "type", FORCING(LINEAR), "type = linear");
CONDITION(stochastic, "type", FORCING(RANDOM), "type = random");
CONDITION(with_scalar, NULL, c->scalar.enabled,
          "a [scalar] section, which any of its keys implies");
CONDITION(with_particles, NULL, c->particles.enabled,
          "a [particles] section, which any of its keys implies");
CONDITION(scattered, "path", SCATTERED, "no path");
CONDITION(counted, "path", SCATTERED && c->particles.count > 0, "a count, and no path");
CONDITION(with_scalar2, NULL, c->scalar2.enabled, "a [scalar2] section");
CONDITION(with_scalar3, NULL, c->scalar3.enabled, "a [scalar3] section");
CONDITION(with_scalar4, NULL, c->scalar4.enabled, "a [scalar4] section");
CONDITION(with_magnetic, NULL, c->magnetic.enabled, "a [magnetic] section");
CONDITION(magnetic_seed, "energy", c->magnetic.energy > 0, "an energy");
CONDITION(hyperviscous, "hyperviscosity",
          c->fluid.hyperviscosity > 0 || c->fluid.hyperdiffusivity > 0,
          "hyperviscosity or hyperdiffusivity above 0");
CONDITION(smagorinsky, "model", c->les.model == LES_SMAGORINSKY, "model = smagorinsky");
CONDITION(eddy_diffusive, "model",
          c->les.model != LES_NONE &&
              (c->scalar.enabled || c->scalar2.enabled || c->scalar3.enabled || c->scalar4.enabled),
          "a model, and a scalar");
CONDITION(filtered, "filter", c->output.filter != FILTER_NONE, "a filter");
CONDITION(probed, "probes", *c->output.probes != 0, "probes");
CONDITION(sliced, "slice_every", c->output.slice_every > 0, "slice_every above 0");

/* Each list is in the order of its enum in case.h. */
#define CHOICES(...) .choices = ((const char *const[]){__VA_ARGS__, NULL})
const char *const axis_orders[] = {"zyx", "zxy", "yzx", "yxz", "xzy", "xyz", NULL};
#define OUTPUT_FIELDS                                                                              \
    CHOICES("u", "v", "w", "pressure", "vorticity", "dissipation", "q_criterion", "scalar",        \
            "scalar2", "scalar3", "scalar4", "magnetic", "current", "subgrid_stress")

/* NOLINTNEXTLINE(bugprone-macro-parentheses): the arguments name a member */
#define KEY(group, member, type) #group, #member, offsetof(Case, group.member), .kind = VALUE_##type
#define FREE .resume = RESUME_MAY_CHANGE

const char *const scalar_names[MAX_SCALARS] = {"scalar", "scalar2", "scalar3", "scalar4"};

// clang-format off
#define FURTHER_SCALAR_KEYS(group)                                                                 \
    {KEY(group, schmidt, NUMBER), .bounds = &positive, .preset = "1", .applies = &with_##group,    \
     .help = "As in [scalar], for a further one."},                                                \
    {KEY(group, mean_gradient, NUMBER), .bounds = &any, .preset = "0", .applies = &with_##group,   \
     .help = "Likewise."},                                                                         \
    {KEY(group, buoyancy, NUMBER), .bounds = &any, .otherwise = "0", .applies = &with_##group,     \
     .help = "Likewise."},                                                                         \
    {KEY(group, initial, FORMULA), .otherwise = "0, or /" #group " of an initial file",            \
     .applies = &with_##group, .help = "Likewise."}
// clang-format on

const Key case_keys[] = {
    {KEY(grid, n, INTEGERS), .bounds = &grid_size, .preset = "128",
     .help = "Grid points: one number, or nx ny nz. Sizes 2^a 3^b 5^c are the fastest. nz may also "
             "be 1, for two-dimensional flow."},
    {KEY(grid, length, NUMBERS), .bounds = &box_side, .preset = "2pi",
     .help = "Sides of the periodic box: one number, or Lx Ly Lz."},
    {KEY(grid, dealias, CHOICE), CHOICES("2/3", "3/2", "phase-shift", "none", "cycled-shift"),
     .preset = "2/3",
     .help = "How aliasing is removed from the nonlinear term. For turbulence, cycled-shift on "
             "0.71 n is the fastest."},
    {KEY(grid, stretch, NUMBER), .bounds = &stretch_factor, .preset = "1",
     .help = "Above 1, the z spacing is this many times finer at mid-box."},
    {KEY(grid, stretch_method, CHOICE), CHOICES("mapped", "focuss"), .preset = "mapped",
     .applies = &stretched, .help = "How z derivatives are taken on the stretched grid."},

    {KEY(fluid, viscosity, NUMBER), .bounds = &from_zero,
     .help = "Kinematic viscosity nu; 0 gives the Euler equations."},
    {KEY(fluid, rotation, AXIAL), .bounds = &any, .preset = "0",
     .help = "Angular velocity of the frame: one number, about z, or a vector."},
    {KEY(fluid, shear, NUMBER), .bounds = &shear_rate, .preset = "0",
     .help = "S, of a mean flow S (z - Lz/2) along x. Outputs hold what is left beside it."},
    {KEY(fluid, drag, NUMBER), .bounds = &from_zero, .preset = "0",
     .help = "Adds -drag u, which slows all scales alike."},
    {KEY(fluid, hyperviscosity, NUMBER), .bounds = &from_zero, .preset = "0",
     .help = "Adds -hyperviscosity |k|^(2 hyper_order) u, which damps the smallest scales."},
    {KEY(fluid, hyperdiffusivity, NUMBER), .bounds = &from_zero, .preset = "0",
     .help = "Likewise for every scalar, and for the magnetic field."},
    {KEY(fluid, hyper_order, INTEGER), .bounds = &laplacian_power, .preset = "2",
     .applies = &hyperviscous, .help = "The power of the Laplacian in those terms."},
    {KEY(fluid, nonlinear_form, CHOICE),
     CHOICES("divergence", "rotational", "convective", "skew-symmetric"), .preset = "divergence",
     .help = "How the nonlinear term is written. Dealiased exactly, all four agree to round-off."},

    {KEY(initial, type, CHOICE),
     CHOICES("taylor-green", "pope", "spectrum", "abc", "wake", "file", "formula"),
     .preset = "taylor-green",
     .help = "The velocity at time 0. For pope, give two of the five keys from energy to "
             "re_lambda."},
    {KEY(initial, amplitude, NUMBER), .bounds = &any, .preset = "1", .applies = &scaled,
     .help = "The velocity scale A."},
    {KEY(initial, u, FORMULA), .otherwise = "0", .applies = &by_formula,
     .help = "The velocity along x, as a formula of x, y and z. Any divergence is removed."},
    {KEY(initial, v, FORMULA), .otherwise = "0", .applies = &by_formula,
     .help = "Likewise along y."},
    {KEY(initial, w, FORMULA), .otherwise = "0", .applies = &by_formula,
     .help = "Likewise along z."},
    {KEY(initial, width, NUMBER), .bounds = &positive, .otherwise = "Lz / 16", .applies = &wake,
     .help = "The standard deviation in z of the wake's Gaussian deficit."},
    {KEY(initial, noise, NUMBER), .bounds = &from_zero, .preset = "0.1", .applies = &wake,
     .help = "The expected rms of a component of the wake's noise at mid-box, over A."},
    {KEY(initial, energy, NUMBER), .bounds = &positive, .otherwise = "derived",
     .applies = &pope_energy, .help = "Kinetic energy K."},
    {KEY(initial, dissipation, NUMBER), .bounds = &positive, .otherwise = "derived",
     .applies = &pope_dissipation, .help = "Dissipation rate epsilon."},
    {KEY(initial, length_scale, NUMBER), .bounds = &positive, .otherwise = "derived",
     .applies = &pope, .help = "L = K^1.5 / epsilon."},
    {KEY(initial, kolmogorov_scale, NUMBER), .bounds = &positive, .otherwise = "derived",
     .applies = &pope, .help = "eta = (nu^3 / epsilon)^0.25."},
    {KEY(initial, re_lambda, NUMBER), .bounds = &positive, .otherwise = "derived", .applies = &pope,
     .help = "Taylor-scale Reynolds number, K sqrt(20 / (3 nu epsilon))."},
    {KEY(initial, seed, INTEGER), .bounds = &from_zero, .preset = "1", .applies = &seeded,
     .help = "Picks the random phases."},
    {KEY(initial, path, INPUT), .applies = &from_file, .resume = RESUME_MAY_MOVE,
     .help = "The table of k and E(k), or the HDF5, NetCDF-4 or .npy file of the field."},
    {KEY(initial, datasets, TEXT), .preset = DEFAULT_DATASETS, .applies = &from_arrays,
     .help = "The velocity in the file: three arrays, or one with an axis of three components."},
    {KEY(initial, axes, CHOICE), .choices = axis_orders, .preset = "zyx", .applies = &from_arrays,
     .help = "The order of the arrays' indices, where the file does not label them."},
    {KEY(initial, column, INTEGER), .bounds = &from_two, .preset = "2", .applies = &from_table,
     .help = "The table's column of E(k); k is column 1, or the one headed k."},
    {KEY(initial, k_scale, NUMBER), .bounds = &positive, .preset = "1", .applies = &from_table,
     .help = "Multiplies the table's k."},
    {KEY(initial, e_scale, NUMBER), .bounds = &positive, .preset = "1", .applies = &from_table,
     .help = "Multiplies the table's E(k)."},

    {KEY(time, end, NUMBER), .bounds = &from_zero, FREE, .help = "The time at which the run ends."},
    {KEY(time, scheme, CHOICE), CHOICES("ab3", "rk4"), .preset = "ab3",
     .help = "Third-order Adams-Bashforth, or fourth-order Runge-Kutta at four times the work."},
    {KEY(time, tolerance, NUMBER), .bounds = &step_tolerance,
     .otherwise = "1e-3, or none if dt or cfl is given", FREE,
     .help = "Picks the step by the error of the energy budget, as a share of the dissipation."},
    {KEY(time, dt, NUMBER), .bounds = &positive, .otherwise = "none", FREE,
     .help = "Alone, a fixed time step. With tolerance or cfl, the largest step."},
    {KEY(time, cfl, NUMBER), .bounds = &positive, .otherwise = "none", FREE,
     .help = "Sets the step so that dt max(|u|/dx + |v|/dy + |w|/dz) is this number, or with "
             "tolerance at most this."},

    {KEY(forcing, type, CHOICE),
     CHOICES("none", "constant-power", "constant-energy", "random", "formula", "linear"),
     .preset = "none", .help = "How the largest scales are driven."},
    {KEY(forcing, k_min, NUMBER), .bounds = &from_zero, .preset = "0", .applies = &forced,
     .help = "The lower edge of the forced band. k = 0 is never forced."},
    {KEY(forcing, k_max, NUMBER), .bounds = &positive, .preset = "2.5", .applies = &forced,
     .help = "Modes with k_min <= |k| <= k_max are forced."},
    {KEY(forcing, kz_max, NUMBER), .bounds = &from_zero, .otherwise = "no limit",
     .applies = &forced, .help = "Of those, only the modes with |kz| <= kz_max are forced."},
    {KEY(forcing, modes, CHOICE), CHOICES("all", "toroidal", "poloidal"), .preset = "all",
     .applies = &forced,
     .help =
         "The part of each mode that is forced: toroidal is the horizontal eddies, and poloidal "
         "the rest."},
    {KEY(forcing, power, NUMBER), .bounds = &positive, .applies = &powered,
     .help = "The rate at which the force adds energy; for random, its mean."},
    {KEY(forcing, rate, NUMBER), .bounds = &positive, .applies = &amplified,
     .help = "The force is rate times the velocity, in the band."},
    {KEY(forcing, correlation_time, NUMBER), .bounds = &positive, .applies = &stochastic,
     .help = "The time over which the force forgets itself."},
    {KEY(forcing, helicity, NUMBER), .bounds = &signed_fraction, .preset = "0",
     .applies = &stochastic, .help = "The force's relative helicity, from -1 to 1."},
    {KEY(forcing, seed, INTEGER), .bounds = &from_zero, .preset = "1", .applies = &stochastic,
     .help = "Picks the random force."},
    {KEY(forcing, fx, FORMULA), .otherwise = "0", .applies = &steady,
     .help = "A steady force along x, as a formula of x, y and z. Any divergence is removed."},
    {KEY(forcing, fy, FORMULA), .otherwise = "0", .applies = &steady, .help = "Likewise along y."},
    {KEY(forcing, fz, FORMULA), .otherwise = "0", .applies = &steady, .help = "Likewise along z."},
    {KEY(forcing, user_forces, INTEGER), .bounds = &force_count, .otherwise = "none",
     .help = "How many forces a program has added, as with Python's add_force. Whorl sets this "
             "itself, so that the run cannot go on without them."},

    {KEY(scalar, schmidt, NUMBER), .bounds = &positive, .preset = "1", .applies = &with_scalar,
     .help = "Viscosity over the scalar's diffusivity."},
    {KEY(scalar, mean_gradient, NUMBER), .bounds = &any, .preset = "0", .applies = &with_scalar,
     .help = "The scalar's mean gradient along z."},
    {KEY(scalar, brunt_vaisala, NUMBER), .bounds = &from_zero, .preset = "0",
     .applies = &with_scalar,
     .help = "Buoyancy frequency N. Above 0 the scalar is buoyancy, with gravity along -z."},
    {KEY(scalar, buoyancy, NUMBER), .bounds = &any,
     .otherwise = "1 with brunt_vaisala above 0, else 0", .applies = &with_scalar,
     .help = "Adds this times the scalar to dw/dt. If mean_gradient has the other sign, the scalar "
             "drives convection."},
    {KEY(scalar, initial, FORMULA), .otherwise = "0, or /scalar of an initial file",
     .applies = &with_scalar, .help = "The scalar at time 0, as a formula of x, y and z."},

    FURTHER_SCALAR_KEYS(scalar2),
    FURTHER_SCALAR_KEYS(scalar3),
    FURTHER_SCALAR_KEYS(scalar4),

    {KEY(magnetic, diffusivity, NUMBER), .bounds = &from_zero, .applies = &with_magnetic,
     .help = "The magnetic diffusivity. The section turns on MHD, with b in units of velocity."},
    {KEY(magnetic, mean_field, VECTOR), .bounds = &any, .preset = "0 0 0",
     .applies = &with_magnetic, .help = "A uniform field, as Bx By Bz. Outputs leave it out."},
    {KEY(magnetic, bx, FORMULA), .otherwise = "0, or /bx of an initial file",
     .applies = &with_magnetic,
     .help = "The field along x at time 0, as a formula of x, y and z. Any divergence is removed."},
    {KEY(magnetic, by, FORMULA), .otherwise = "0, or /by of an initial file",
     .applies = &with_magnetic, .help = "Likewise along y."},
    {KEY(magnetic, bz, FORMULA), .otherwise = "0, or /bz of an initial file",
     .applies = &with_magnetic, .help = "Likewise along z."},
    {KEY(magnetic, energy, NUMBER), .bounds = &positive, .otherwise = "none",
     .applies = &with_magnetic,
     .help = "Starts instead from a random field of large scale, with this energy."},
    {KEY(magnetic, seed, INTEGER), .bounds = &from_zero, .preset = "1", .applies = &magnetic_seed,
     .help = "Picks that field."},

    {KEY(les, model, CHOICE), CHOICES("none", "smagorinsky", "dynamic", "spectral"),
     .preset = "none", .help = "The eddy viscosity of a large-eddy simulation."},
    {KEY(les, constant, NUMBER), .bounds = &from_zero, .preset = "0.17", .applies = &smagorinsky,
     .help = "The eddy viscosity is (constant pi / k_max)^2 sqrt(2 S_ij S_ij)."},
    {KEY(les, schmidt, NUMBER), .bounds = &positive, .preset = "0.6", .applies = &eddy_diffusive,
     .help = "The eddy viscosity over the eddy diffusivity of every scalar."},

    {KEY(particles, count, INTEGER), .bounds = &particle_count, .otherwise = "none",
     .applies = &scattered, .help = "Particles of each species, placed uniformly at random."},
    {KEY(particles, seed, INTEGER), .bounds = &from_zero, .preset = "1", .applies = &counted,
     .help = "Picks the random positions."},
    {KEY(particles, pair_separation, NUMBER), .bounds = &positive, .otherwise = "no pairs",
     .applies = &counted,
     .help = "Each odd-numbered particle starts this far from the one before, in a random "
             "direction."},
    {KEY(particles, path, INPUT), .otherwise = "none", .applies = &with_particles,
     .resume = RESUME_MAY_MOVE,
     .help = "In place of count: a table of x, y and z, or an HDF5 file with /position."},
    {KEY(particles, stokes_time, LIST), .bounds = &stokes_times, .preset = "0",
     .applies = &with_particles,
     .help = "0 for tracers; else dv/dt = (u - v) / stokes_time + gravity. A list gives one "
             "species each, all from the same positions."},
    {KEY(particles, gravity, VECTOR), .bounds = &acceleration, .preset = "0 0 0",
     .applies = &with_particles, .help = "Acts on heavy particles alone: gx gy gz."},
    {KEY(particles, order, INTEGER), .bounds = &spline_order,
     .otherwise = "4 with dealias = 2/3 or 3/2, else 8", .applies = &with_particles,
     .help = "The points along each axis of the B-splines that interpolate the flow."},

    {KEY(output, directory, FOLDER), .otherwise = "runs/NAME, for the case file NAME.ini", FREE,
     .help = "The output folder, relative to the working folder."},
    {KEY(output, series_every, NUMBER), .bounds = &from_zero, .otherwise = "every step", FREE,
     .help = "Simulated time between rows of series.csv; 0 for none."},
    {KEY(output, statistics_every, NUMBER), .bounds = &from_zero,
     .otherwise = "first and last time only", FREE,
     .help = "Simulated time between statistics files; 0 for none."},
    {KEY(output, statistics, SET),
     CHOICES("spectrum", "gradients", "pdf", "structure", "profile", "axisymmetric"),
     .otherwise = "the first five, and the last if anisotropic", FREE,
     .help = "The groups that a statistics file holds. The spectrum alone is the cheapest. "
             "Rotation, buoyancy or a mean field make a flow anisotropic."},
    {KEY(output, shell_width, NUMBER), .bounds = &positive, .otherwise = "2 pi / min(Lx, Ly, Lz)",
     .help = "The width in |k| of the shells of the spectra. In a flat box, try 2 pi / Lx."},
    {KEY(output, snapshot_every, NUMBER), .bounds = &from_zero,
     .otherwise = "first and last time only", FREE,
     .help = "Simulated time between snapshots; 0 for none."},
    {KEY(output, snapshot_n, INTEGERS), .bounds = &grid_size, .otherwise = "the run's own grid",
     FREE,
     .help = "Snapshots hold only the modes of this coarser grid, on its points: one number, or nx "
             "ny nz."},
    {KEY(output, filter, CHOICE), CHOICES("none", "sharp", "gaussian", "box"), .preset = "none",
     FREE, .help = "Filters the snapshots of snapshot_n, for closures."},
    {KEY(output, filter_width, NUMBER), .bounds = &box_side,
     .otherwise = "twice the coarse spacing", .applies = &filtered, FREE,
     .help = "The width D; the Gaussian is exp(-k^2 D^2 / 24)."},
    {KEY(output, fields, SET), OUTPUT_FIELDS,
     .otherwise = "u v w, and any scalars and magnetic field", FREE,
     .help = "What a snapshot holds. It always holds u, v and w. With a filter, the default has "
             "subgrid_stress too."},
    {KEY(output, precision, CHOICE), CHOICES("double", "single"), .preset = "double", FREE,
     .help = "The precision of snapshots."},
    {KEY(output, slice_every, NUMBER), .bounds = &from_zero, .preset = "0", FREE,
     .help = "Simulated time between two-dimensional slices; 0 for none."},
    {KEY(output, slice_fields, SET), OUTPUT_FIELDS, .preset = "vorticity", .applies = &sliced, FREE,
     .help = "What a slice holds."},
    {KEY(output, slice_axis, CHOICE), CHOICES("x", "y", "z"), .preset = "z", .applies = &sliced,
     FREE, .help = "The axis normal to the slice."},
    {KEY(output, slice_position, NUMBER), .bounds = &fraction, .preset = "0.5", .applies = &sliced,
     FREE, .help = "Where the slice cuts that axis, as a fraction of the box."},
    {KEY(output, probes, INPUT), .otherwise = "none", FREE,
     .help = "A table of x, y and z: up to 10000 points whose values go into probes.csv."},
    {KEY(output, probes_every, NUMBER), .bounds = &from_zero, .otherwise = "every step",
     .applies = &probed, FREE,
     .help =
         "Simulated time between samples of the probes; 0 for none. It never changes the step."},
    {KEY(output, particles_every, NUMBER), .bounds = &from_zero,
     .otherwise = "first and last time only", .applies = &with_particles, FREE,
     .help = "Simulated time between particle files; 0 for none. It never changes the step."},
    {KEY(output, particle_fields, SET),
     CHOICES("position", "velocity", "fluid_velocity", "acceleration", "gradient", "scalar",
             "wrapped_position"),
     .preset = "velocity", .applies = &with_particles, FREE,
     .help = "What a particle file holds. It always holds the position."},
    {KEY(output, checkpoint_minutes, NUMBER), .bounds = &from_zero, .preset = "30", FREE,
     .help = "Wall-clock minutes between checkpoints. Every stop and the end also write one; 0 "
             "for none at all."},

    {KEY(run, engine, CHOICE), CHOICES("auto", "simd", "fftw"), .preset = "auto", FREE,
     .help = "What does the transforms; auto takes simd where it can."},
    {KEY(run, threads, INTEGER), .bounds = &thread_count, .otherwise = "OMP_NUM_THREADS, else 1",
     FREE, .help = "Threads in each rank."},
    {KEY(run, wall_time, DURATION), .otherwise = "none", FREE,
     .help = "Checkpoint and stop before this much time has passed. As in SLURM: MM, MM:SS, "
             "HH:MM:SS, D-HH, D-HH:MM or D-HH:MM:SS."},
    {KEY(run, instruction_set, CHOICE), CHOICES("auto", "portable", "avx2", "avx512"),
     .preset = "auto", FREE,
     .help = "The vector instructions to use; auto takes the widest that every rank has."},
    {KEY(run, exchange_bits, INTEGER), .bounds = &exchange_width,
     .otherwise = "the program's precision", FREE,
     .help = "The most bits for each number that the nonlinear term sends between ranks. With 16, "
             "a run on many nodes is several times faster, and its state keeps full precision."},
    {KEY(run, ranks_per_node, INTEGER), .bounds = &rank_count, .preset = "0", FREE,
     .help = "Share memory only within groups of this many ranks; 0 for whole nodes."},
    {KEY(run, transfer_limit, INTEGER), .bounds = &transfer_size, .preset = "1073741824", FREE,
     .help = "The most bytes in one MPI message or HDF5 transfer."},
};

const int case_key_count = LENGTH_OF(case_keys);
_Static_assert(LENGTH_OF(case_keys) <= MAX_KEYS, "raise MAX_KEYS");

const Key *key_find(const char *section, const char *name) {
    for (const Key *key = case_keys; key < case_keys + case_key_count; key++)
        if (names_match(key->section, section) && names_match(key->name, name))
            return key;
    return NULL;
}

bool *section_switch(Case *settings, const char *section) {
    const struct {
        const char *name;
        bool *enabled;
    } sections[] = {
        {"scalar", &settings->scalar.enabled},     {"scalar2", &settings->scalar2.enabled},
        {"scalar3", &settings->scalar3.enabled},   {"scalar4", &settings->scalar4.enabled},
        {"magnetic", &settings->magnetic.enabled}, {"particles", &settings->particles.enabled},
    };
    for (int i = 0; i < LENGTH_OF(sections); i++)
        if (names_match(section, sections[i].name))
            return sections[i].enabled;
    return NULL;
}

bool key_applies(const Key *key, const Case *settings) {
    return !key->applies || key->applies->holds(settings);
}

bool key_is_required(const Key *key) {
    return !key->preset && !key->otherwise;
}

bool key_opens_section(const Key *key) {
    return key == case_keys || strcmp(key[-1].section, key->section) != 0;
}
