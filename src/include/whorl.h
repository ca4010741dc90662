/* Whorl, a pseudospectral solver for turbulence in a periodic box, as a library.
 *
 *     whorl_create -> whorl_set, whorl_add_force, whorl_every     what to solve
 *                  -> whorl_step, whorl_advance or whorl_run      solving it
 *                  -> whorl_get, whorl_mean, whorl_statistics     what came of it
 *                  -> whorl_destroy
 *
 * Link with -lwhorl, or with -lwhorl-single to compute in single precision; arrays are of doubles
 * either way. Start MPI first: with MPI_THREAD_FUNNELED to call from the thread that started it, or
 * with MPI_THREAD_SERIALIZED to call from any one thread at a time. A function that returns a
 * WhorlStatus is collective unless it says otherwise: every rank calls it, with the same arguments
 * but for its own arrays, and gets the same status. It refuses a NULL that it cannot use. The other
 * functions answer a NULL solver with NULL, NaN or -1.
 *
 * The library prints nothing, catches no signal, and writes files only in whorl_run(). It calls
 * your functions on the calling thread. */
#ifndef WHORL_H
#define WHORL_H

#include <mpi.h>
#include <stdbool.h>
#include <stdint.h>

#define WHORL_VERSION_MAJOR 1
#define WHORL_VERSION_MINOR 3
#define WHORL_VERSION_PATCH 0

/* For #if. Headers up to 1.3.0 lack these macros, so test first that this one is defined. */
#define WHORL_VERSION_AT_LEAST(major, minor, patch)                                                \
    (WHORL_VERSION_MAJOR * 1000000 + WHORL_VERSION_MINOR * 1000 + WHORL_VERSION_PATCH >=           \
     (major)*1000000 + (minor)*1000 + (patch))

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef struct Whorl Whorl;

/* Of the library that is running, as in "1.3.0". It may be later than this header. */
const char *whorl_version(void);

/* Those that the command `whorl` can end with are its exit statuses. */
typedef enum {
    WHORL_OK = 0,
    WHORL_BAD_INPUT = 2,
    WHORL_BLOW_UP = 3,
    WHORL_SYSTEM = 4,   /* a file could not be read or written, memory ran out, or a rank ended */
    WHORL_CALLBACK = 5, /* a function of yours failed, on some rank */
    WHORL_ALONE = 6,    /* memory ran out on this rank, and the others wait for it: end the job */
    WHORL_STOPPED = 75, /* on request, or by a limit on wall time; the solver can go on */
} WhorlCode;

typedef struct {
    WhorlCode code;
    char message[1020]; /* the cause, and the way out */
} WhorlStatus;

/* Of the last status that this thread got: the errno value behind WHORL_SYSTEM, or the signal
 * behind WHORL_STOPPED if that is SIGINT, SIGTERM or SIGUSR1. Otherwise 0. */
int whorl_cause(void);

/* Within your function `log`: what its line is. A warning that belongs to a description comes there
 * as a note, with "warning: " in front. */
typedef enum { WHORL_NOTE, WHORL_WARNING, WHORL_PROGRESS } WhorlLine;
WhorlLine whorl_line_kind(void);

/* ---- Making a solver ---- */

/* Set `path` or `text`; the rest may stay zero. */
typedef struct {
    const char *path;             /* of a case file */
    const char *text;             /* of a case; it has no output folder unless it names one */
    const char *const *overrides; /* "section.key=value", or "-section.key" to leave it out */
    int override_count;

    /* Gets all that the command would print, on rank 0, without the last newline. */
    void (*log)(void *context, bool is_warning, const char *line);
    /* Is asked on every rank before each step, and among its files if it has very many. It returns
     * 0 to go on. Anything else stops all ranks; whorl_cause() tells them if it was a signal. */
    int (*interrupted)(void *context);
    void *context;
} WhorlOptions;

/* Reads the case, which needs time.end only for whorl_run(). With an output folder, the initial
 * field is made when it is first needed, since a run that resumes has no use for it. The solver
 * works on its own copy of `comm`. After a failure *solver is NULL. */
WhorlStatus whorl_create(MPI_Comm comm, const WhorlOptions *options, Whorl **solver);

/* For other languages: takes Fortran's handle of the communicator, or NULL for all ranks. */
WhorlStatus whorl_create_f(const MPI_Fint *comm, const WhorlOptions *options, Whorl **solver);

/* Collective. Does nothing to NULL, from one of this solver's callbacks, or once MPI has ended. */
void whorl_destroy(Whorl *solver);

/* An independent solver that goes on to the same bits, with the same stages, forces and callbacks,
 * and no output folder. If `options` is not NULL, its `log` and `interrupted` serve the copy, and
 * its `context` replaces that of every function. After a failure *copy is NULL. */
WhorlStatus whorl_copy(Whorl *solver, const WhorlOptions *options, Whorl **copy);

/* Begins a stage now, with `count` overrides "section.key=value"; "-section.key" gives a key its
 * default. They may also set time.end, and an output.directory that no run has used yet. Any stage
 * may change what whorl_grid() and whorl_name() say, and frees the coordinates of a grid that goes.
 */
WhorlStatus whorl_change(Whorl *solver, int count, const char *const overrides[]);

/* Validates the case, and tells the log what it needs on `ranks` ranks, as `whorl check` does. Uses
 * no MPI, and allocates no field. */
WhorlStatus whorl_check(const WhorlOptions *options, int ranks);

/* ---- Time ---- */

/* These two work in memory alone, and may pass time.end. whorl_advance() takes the steps of a run
 * that ends at `time`. */
WhorlStatus whorl_step(Whorl *solver);
WhorlStatus whorl_advance(Whorl *solver, double time);

/* Goes to time.end with all outputs, as `whorl run` does. If the output folder holds the checkpoint
 * of an earlier solver, that replaces the present state, unless `overwrite` discards it. */
WhorlStatus whorl_run(Whorl *solver, bool overwrite);

double whorl_time(const Whorl *solver);
int64_t whorl_steps(const Whorl *solver);

/* Your functions return NULL, or a message to fail with. It must last until the next call. */
typedef const char *WhorlCallback(void *context, Whorl *solver);

/* Steps will land on each multiple of `interval`, 0 included, and call `callback` there on every
 * rank. It may read and set fields, but not take steps. */
WhorlStatus whorl_every(Whorl *solver, double interval, WhorlCallback *callback, void *context);

/* ---- Fields ---- */

/* A rank's array of a field is values[z - first_z][y][x], over its `planes` planes. Ranks hold
 * consecutive planes, in their order, and may hold none. */
typedef struct {
    int64_t n[3];                /* along x, y and z */
    const double *coordinate[3]; /* of all n points along each */
    int64_t first_z, planes;
    int rank, ranks;
} WhorlGrid;

const WhorlGrid *whorl_grid(const Whorl *solver);

/* Fills `values` with any array that a snapshot can hold, such as "u" or "vorticity_z", but for the
 * subgrid stress, which lives on another grid. */
WhorlStatus whorl_get(Whorl *solver, const char *name, double *values);

/* The grid of output.snapshot_n, or without that key the run's own. */
const WhorlGrid *whorl_truncated_grid(const Whorl *solver);

/* Like whorl_get(), on that grid and with only its modes, as in a snapshot. It also takes
 * "subgrid_xx" and its kin if output.fields has subgrid_stress. */
WhorlStatus whorl_get_truncated(Whorl *solver, const char *name, double *values);

/* Replaces `count` components of the state, and leaves the others. Modes that the grid does not
 * keep are dropped, and vectors are then made solenoidal, so set their components in one call. If
 * any rank's values are NULL or not finite, nothing changes. */
WhorlStatus whorl_set(Whorl *solver, int count, const char *const names[],
                      const double *const values[]);

/* Like whorl_set(), but adds. Under 1% of the state's size, the steps and their history go on as
 * they were, so that a tiny change stays tiny. */
WhorlStatus whorl_add(Whorl *solver, int count, const char *const names[],
                      const double *const values[]);

/* A column of series.csv at the present time, such as "dissipation". After a step it involves no
 * other rank. */
WhorlStatus whorl_mean(Whorl *solver, const char *name, double *value);

typedef enum { WHORL_STATE, WHORL_FIELDS, WHORL_SNAPSHOT, WHORL_MEANS, WHORL_TRUNCATED } WhorlList;

/* The names that whorl_set() takes, that whorl_get() takes, that the case chooses among those for
 * snapshots, that whorl_mean() takes, or that whorl_get_truncated() takes, from index 0 until NULL.
 */
const char *whorl_name(const Whorl *solver, WhorlList list, int index);

/* The case as case.ini would hold it, with every default filled in. */
const char *whorl_case(const Whorl *solver);

/* Likewise the present stage alone, as each HDF5 file holds it. */
const char *whorl_stage_case(const Whorl *solver);

/* The dataset /group/name of a statistics file. A scale, such as "k", is its own dimension. */
typedef struct {
    const char *group, *name;
    int dimensions; /* from 0 to 2, the slowest first */
    const char *dimension[2];
    int64_t size[2];
    const double *values;
} WhorlStatistic;

/* Shows `visit` each statistic of the present state, on every rank. Copy what you would keep. */
WhorlStatus whorl_statistics(Whorl *solver, void (*visit)(void *context, const WhorlStatistic *),
                             void *context);

/* ---- Particles ---- */

/* Releases `count` particles of each species of the case now, in place of any earlier ones; tracers
 * if it has no [particles]. Every rank gives the whole of positions[count][3], and keeps its share.
 */
WhorlStatus whorl_set_particles(Whorl *solver, int64_t count, const double *positions);

/* Finds which of a table's `count` columns hold x, y and z, by the rules for particles.path. It
 * needs no solver. If it had to guess, the code is WHORL_OK and the message is a warning about
 * `table`. */
WhorlStatus whorl_position_columns(const char *table, int count, const char *const headings[],
                                   int column[3]);

/* This rank's part of an array of a particle file. Ranks hold consecutive particles. */
typedef struct {
    const char *name;
    int64_t total, first, count; /* of the particles */
    int dimensions;              /* values[count], values[count][3] or values[count][3][3] */
    const double *values;
} WhorlParticleArray;

typedef void WhorlParticleVisitor(void *context, const WhorlParticleArray *array);

/* Shows `visit` the present position, velocity, fluid_velocity and acceleration, and the rest of
 * output.particle_fields. Copy what you would keep. */
WhorlStatus whorl_particles(Whorl *solver, WhorlParticleVisitor *visit, void *context);

/* ---- Forces ---- */

/* What a force function gets, at every stage of every step. */
typedef struct {
    double time;
    int64_t count;   /* of this rank's modes, or points */
    const double *k; /* of the modes, as k[axis][count]; NULL for points */
    /* The velocity, as values[axis][count], with a real and an imaginary part for a mode. Replace
     * it with the force, or point this at an array of your own. */
    double *values;
} WhorlStage;

typedef const char *WhorlForce(void *context, WhorlStage *stage);

/* Adds a force to du/dt. It is made solenoidal, and counts in the mean "power". A checkpoint goes
 * on only in a solver with as many forces. The function may ask this solver for nothing that
 * returns a WhorlStatus, but for whorl_sum().
 *
 * The first acts on the Fourier modes with 0 < |k| <= k_max and kx >= 0, where u(x) is the sum of
 * u(k) exp(i k.x) over these and their conjugates. The second acts at the points of WhorlGrid. */
WhorlStatus whorl_add_spectral_force(Whorl *solver, double k_max, WhorlForce *force, void *context);
WhorlStatus whorl_add_physical_force(Whorl *solver, WhorlForce *force, void *context);

typedef void WhorlModeVisitor(void *context, const WhorlStage *modes);

/* Shows `visit` this rank's modes of the velocity, as a spectral force gets them. */
WhorlStatus whorl_modes(Whorl *solver, double k_max, WhorlModeVisitor *visit, void *context);

/* Replaces each of `count` values by its sum over the ranks. A force may call it. */
WhorlStatus whorl_sum(Whorl *solver, int count, double *values);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
