#include "physics/initial/isotropic.h"

#include <stdio.h>

#include "base/memory.h"
#include "base/random.h"
#include "case/dimensions.h"
#include "physics/equations.h"
#include "physics/initial/lattice.h"

/* Operations to spend on counting wavevectors: for a field beyond what its grid needs, and for a
 * description in all. Larger shells take lattice_estimate(). */
#define FILL_WORK 2e7
#define DESCRIBE_WORK 1e6

/* A description sums modes one by one up to this index, and in growing blocks beyond it. */
enum { SINGLY_SUMMED_MODES = 48 };

enum { MOST_SHELLS = 1 << 20 };

/* A field whose K or epsilon differs by more than this from its spectrum's gets an explanation. */
static const double NOTICEABLE_CHANGE = 0.05;
/* And by more than this in K, a warning. */
static const double LARGE_CHANGE = 0.25;

static ShellSpectrum empty_spectrum(const Box *box) {
    const int64_t shells = box_shell_count(box);
    return (ShellSpectrum){box_shell_width(box), shells, allocate(shells, sizeof(double)), 0, 0};
}

/* The share of the spectrum's energy between two wavenumbers, roughly; 0 if it cannot be had. */
static double share_between(SpectrumSource *source, const Case *settings, const Box *box,
                            double low, double high) {
    const double dk = lowest_wavenumber_of(box) / 32;
    const int64_t samples = (int64_t)fmin(high / dk + 1, MOST_SHELLS);
    ShellSpectrum spectrum = {dk, samples, allocate(samples, sizeof(double)), 0, 0};
    double sum = 0;
    if (!failed(source(settings, &spectrum, NULL)))
        for (int64_t j = (int64_t)(low / dk); j < samples; j++)
            sum += spectrum.at_shell[j] * dk;
    free(spectrum.at_shell);
    return spectrum.energy > 0 ? sum / spectrum.energy : 0;
}

/* The box, with the field's shells. These are as wide as the coarsest spacing of the modes, which
 * makes each isotropic, and shell 0 stays empty. But in a flat or long box, shell 0 has modes. If
 * much of the spectrum lies among them, the shells are as wide as the finest spacing. */
static Box with_shells(SpectrumSource *source, const Case *settings, const Box *box) {
    const double finest = lowest_wavenumber_of(box), width = box_shell_width(box);
    if (box_shell_of(box, finest) > 0 ||
        share_between(source, settings, box, finest / 2, width / 2) <= LARGE_CHANGE)
        return *box;
    return box_of_spectra(box, fmax(finest, width * (double)box_shell_count(box) / MOST_SHELLS));
}

/* |u_k|^2 / 2 for the modes of each shell. `team` is NULL to work alone. The caller frees it. */
static double *mode_energies(const ShellSpectrum *spectrum, const Box *box, int64_t counted,
                             const Team *team) {
    double *values = allocate(spectrum->shells, sizeof *values);
    counted = min_int(counted, spectrum->shells);
    lattice_count(box, counted, team ? team->rank : 0, team ? team->size : 1, values);
    if (team)
        MPI_Allreduce(MPI_IN_PLACE, values, (int)counted, MPI_DOUBLE, MPI_SUM, team->comm);
    values[0] = 0;
    for (int64_t j = 1; j < spectrum->shells; j++)
        values[j] = spectrum->at_shell[j] * spectrum->dk /
                    (j < counted ? values[j] : lattice_estimate(box, j));
    return values;
}

/* Two unit vectors normal to k and to each other. */
static void normal_basis(const Mode *mode, double first[AXES], double second[AXES]) {
    const double *k = mode->k, size = sqrt(mode->k_squared);
    const double across = sqrt(square(k[X]) + square(k[Y]));
    first[X] = across > 0 ? k[Y] / across : 1;
    first[Y] = across > 0 ? -k[X] / across : 0;
    first[Z] = 0;
    second[X] = -k[Z] * first[Y] / size;
    second[Y] = k[Z] * first[X] / size;
    second[Z] = -across / size;
}

static double complex polar(double size, double turns) {
    return size * cos(TWO_PI * turns) + I * (size * sin(TWO_PI * turns));
}

/* A vector drawn uniformly from the complex ones normal to k with |u|^2 / 2 = energy. A plane
 * has only the first of the two directions. */
static void draw_mode(int dimensions, int64_t seed, const Mode *mode, double energy,
                      double complex u[AXES]) {
    double pair[2], first[AXES], second[AXES];
    random_uniform_pair(seed, RANDOM_INITIAL_FIELD, mode->m, 0, pair);
    /* The low half of one number's 52 bits gives the second phase, which saves a draw. */
    const double share = dimensions == AXES ? pair[0] : 1, turns = pair[1],
                 low_turns = 0x1p26 * turns;
    const double complex a = polar(sqrt(2 * energy * share), turns);
    const double complex b = polar(sqrt(2 * energy * (1 - share)), low_turns - floor(low_turns));
    normal_basis(mode, first, second);
    for (int axis = 0; axis < AXES; axis++)
        u[axis] = a * first[axis] + b * second[axis];
}

static void fill_mode(Flow *flow, const Mode *mode, double energy) {
    const int64_t *m = mode->m;
    /* The field is real: half of the plane mx = 0 is the conjugate of the other half. */
    const bool mirrored = m[X] == 0 && (m[Y] < 0 || (m[Y] == 0 && m[Z] < 0));
    Mode drawn = *mode;
    for (int axis = 0; mirrored && axis < AXES; axis++) {
        drawn.m[axis] = -mode->m[axis];
        drawn.k[axis] = -mode->k[axis];
    }
    double complex u[AXES];
    draw_mode(dimensions_of(flow->slab.box.n), flow->settings.initial.seed, &drawn, energy, u);
    for (int axis = 0; axis < AXES; axis++)
        field_set(&flow->slab, flow->state[axis], mode, mirrored ? conj(u[axis]) : u[axis]);
}

static void fill_modes(Flow *flow, const Box *box, const ShellSpectrum *spectrum) {
    const Slab *slab = &flow->slab;
    /* Twice k_max passes the corners, unless the grid is much finer along one axis. */
    const int64_t counted =
        max_int(2 * box_shell_of(box, box_k_max(box)), lattice_affordable_shells(box, FILL_WORK));
    double *energy = mode_energies(spectrum, box, counted, &slab->team);
#pragma omp parallel for num_threads(slab->team.threads) schedule(dynamic)
    for (int64_t plane = 0; plane < slab->planes.count; plane++)
        FOR_EACH_MODE_IN_PLANE (mode, slab, plane) {
            const int64_t shell = box_shell_of(box, sqrt(mode.k_squared));
            if (energy[shell] > 0 && box_keeps(box, mode.m))
                fill_mode(flow, &mode, energy[shell]);
        }
    free(energy);
}

Status isotropic_fill(SpectrumSource *source, Flow *flow) {
    const Team *team = &flow->slab.team;
    Box box =
        team->rank == 0 ? with_shells(source, &flow->settings, &flow->slab.box) : flow->slab.box;
    MPI_Bcast(&box.shell_width, 1, MPI_DOUBLE, 0, team->comm);
    ShellSpectrum spectrum = empty_spectrum(&box);
    const Status status =
        team_agree(team, team->rank == 0 ? source(&flow->settings, &spectrum, NULL) : SUCCESS);
    if (!failed(status)) {
        MPI_Bcast(spectrum.at_shell, (int)spectrum.shells, MPI_DOUBLE, 0, team->comm);
        fill_modes(flow, &box, &spectrum);
    }
    free(spectrum.at_shell);
    return status;
}

/* Consecutive modes m >= 0 along one axis, standing also for their negatives. */
typedef struct {
    int64_t middle, next;
    double modes, k_squared;
} Block;

static Block block_from(const Box *box, int axis, int64_t first) {
    const int64_t count = min_int(1 + first / SINGLY_SUMMED_MODES, box->max_mode[axis] + 1 - first);
    const double centre = (double)first + (double)(count - 1) / 2;
    return (Block){first + count / 2, first + count, first == 0 ? 1 : 2 * (double)count,
                   square(centre * box->dk[axis])};
}

typedef struct {
    double energy, enstrophy;
} Held;

static Held held_by_grid(const ShellSpectrum *spectrum, const Box *box) {
    double *energy =
        mode_energies(spectrum, box, lattice_affordable_shells(box, DESCRIBE_WORK), NULL);
    Held held = {0};
    for (Block x = block_from(box, X, 0); x.modes > 0; x = block_from(box, X, x.next))
        for (Block y = block_from(box, Y, 0); y.modes > 0; y = block_from(box, Y, y.next))
            for (Block z = block_from(box, Z, 0); z.modes > 0; z = block_from(box, Z, z.next)) {
                if (!box_keeps(box, (int64_t[]){x.middle, y.middle, z.middle}))
                    break;
                const double k_squared = x.k_squared + y.k_squared + z.k_squared;
                const double here =
                    x.modes * y.modes * z.modes * energy[box_shell_of(box, sqrt(k_squared))];
                held.energy += here;
                held.enstrophy += here * k_squared;
            }
    free(energy);
    return held;
}

/* The field is not a part of its spectrum, so its K and epsilon may differ either way. It takes E
 * at the centre of each shell, and it spreads that energy over modes whose mean k^2 is larger than
 * the centre's: 1.67 times in shell 1, and 1.26 times in shell 2. */
static void describe_resolution(const ShellSpectrum *spectrum, const Held *held,
                                const Case *settings, double k_max, Log *log) {
    const double viscosity = settings->fluid.viscosity;
    const double energy_change = held->energy / spectrum->energy - 1;
    if (!(spectrum->dissipation > 0)) {
        if (spectrum->energy > 0)
            log_note(log, "  on the grid, K = %.4g (%+.1f%%)", held->energy, 100 * energy_change);
        return;
    }
    const double kmax_eta = k_max * pow(viscosity, 0.75) * pow(spectrum->dissipation, -0.25);
    const double dissipation = 2 * viscosity * held->enstrophy;
    const double dissipation_change = dissipation / spectrum->dissipation - 1;
    log_note(log,
             "  on the grid, K = %.4g (%+.1f%%) and epsilon = %.4g (%+.1f%%); k_max eta = %.2f",
             held->energy, 100 * energy_change, dissipation, 100 * dissipation_change, kmax_eta);
    /* A lack of epsilon alone comes from the modes beyond k_max, and not from the box. */
    if (kmax_eta >= 1 && fmax(fabs(energy_change), dissipation_change) > NOTICEABLE_CHANGE)
        log_note(log, "  they differ from the spectrum's because the box has few modes for the "
                      "largest eddies");
    char warning[LOG_LINE_SIZE];
    snprintf(
        warning, sizeof warning,
        "k_max eta = %.3g is below 1, so the smallest eddies are not resolved; raise grid.n by "
        "a factor of %.3g, or lower the Reynolds number",
        kmax_eta, 1 / kmax_eta);
    if (kmax_eta < 1 && !equations_have_closure(settings, VELOCITY))
        log_warning_among_notes(log, warning);
}

/* A closure stands in for what lies beyond k_max. Without one, k_max eta tells of a small loss. */
static void warn_of_energy(SpectrumSource *source, const Case *settings, const Box *box,
                           double held, double whole, Log *log) {
    const double share = held / whole;
    if (!(whole > 0) || fabs(share - 1) <= LARGE_CHANGE)
        return;
    const bool box_is_to_blame =
        share > 1 ||
        share < (1 - LARGE_CHANGE) * share_between(source, settings, box, 0, box_k_max(box));
    if (!box_is_to_blame && (share > 0.5 || equations_have_closure(settings, VELOCITY)))
        return;
    log_warning(
        log, "the initial field has the energy %.3g, in place of its spectrum's %.3g, because %s",
        held, whole,
        box_is_to_blame ? "the box has too few shells for the largest eddies; raise grid.length, "
                          "or make the eddies smaller"
                        : "the rest lies beyond k_max; raise grid.n");
}

Status isotropic_describe(SpectrumSource *source, const Case *settings, const Box *grid, Log *log) {
    const Box shells = with_shells(source, settings, grid), *box = &shells;
    ShellSpectrum spectrum = empty_spectrum(box);
    Status status = source(settings, &spectrum, log);
    const Held held = failed(status) ? (Held){0} : held_by_grid(&spectrum, box);
    if (!failed(status) && !(held.energy > 0 && isfinite(held.enstrophy)))
        status = failure(EXIT_BAD_INPUT,
                         "the initial spectrum has an energy of %g on the grid's shells, k = %g to "
                         "%g; give grid.length and the [initial] keys in the same units",
                         held.energy, spectrum.dk, spectrum.dk * (double)(spectrum.shells - 1));
    if (!failed(status)) {
        if (box_shell_width(box) != box_shell_width(grid))
            log_note(
                log,
                "  eddies with k < %g do not fit across the box, so the largest are not isotropic",
                box_shell_width(grid));
        describe_resolution(&spectrum, &held, settings, box_k_max(box), log);
        warn_of_energy(source, settings, box, held.energy, spectrum.energy, log);
    }
    free(spectrum.at_shell);
    return status;
}

double isotropic_lowest_wavenumber(SpectrumSource *source, const Case *settings, const Box *box) {
    const Box shells = with_shells(source, settings, box);
    ShellSpectrum spectrum = empty_spectrum(&shells);
    int64_t shell = 1;
    if (!failed(source(settings, &spectrum, NULL)))
        while (shell < spectrum.shells && spectrum.at_shell[shell] == 0)
            shell++;
    free(spectrum.at_shell);
    return ((double)shell - 0.5) * spectrum.dk;
}
