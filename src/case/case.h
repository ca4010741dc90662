/* A case: everything that a user sets, validated, with every default filled in. */
#pragma once

#include "base/isa.h"
#include "base/log.h"
#include "base/numbers.h"
#include "base/status.h"
#include "case/numerics.h"

enum { MAX_KEYS = 128 };
enum { CASE_PATH_SIZE = 4096, LARGEST_STRETCH = 16, CASE_FILE_LIMIT = 1000000 /* bytes */ };
enum { CASE_TEXT_SIZE = 256, FORMULA_LENGTH_LIMIT = 2000 /* bytes */ };

/* See formula.h. Empty if the case gives none. */
typedef char FormulaText[FORMULA_LENGTH_LIMIT + 1];

typedef enum {
    INITIAL_TAYLOR_GREEN,
    INITIAL_POPE,
    INITIAL_SPECTRUM,
    INITIAL_ABC,
    INITIAL_WAKE,
    INITIAL_FILE,
    INITIAL_FORMULA
} InitialType;
typedef enum {
    FORCING_NONE,
    FORCING_CONSTANT_POWER,
    FORCING_CONSTANT_ENERGY,
    FORCING_RANDOM,
    FORCING_FORMULA,
    FORCING_LINEAR
} ForcingType;
typedef enum { LES_NONE, LES_SMAGORINSKY, LES_DYNAMIC, LES_SPECTRAL } LesModel;
/* The order of an array's indices, the first one first. */
typedef enum { AXES_ZYX, AXES_ZXY, AXES_YZX, AXES_YXZ, AXES_XZY, AXES_XYZ } AxisOrder;
extern const char *const axis_orders[];
#define DEFAULT_DATASETS "/u /v /w"
typedef enum { PRECISION_DOUBLE, PRECISION_SINGLE } Precision;

/* A set of these is a mask with bit 1 << field. */
typedef enum {
    OUTPUT_U,
    OUTPUT_V,
    OUTPUT_W,
    OUTPUT_PRESSURE,
    OUTPUT_VORTICITY,
    OUTPUT_DISSIPATION,
    OUTPUT_Q_CRITERION,
    OUTPUT_SCALAR, /* and the next three are the further scalars */
    OUTPUT_SCALAR2,
    OUTPUT_SCALAR3,
    OUTPUT_SCALAR4,
    OUTPUT_MAGNETIC,
    OUTPUT_CURRENT,
    OUTPUT_SUBGRID_STRESS
} OutputField;

/* Likewise. */
typedef enum {
    STATISTICS_SPECTRUM,
    STATISTICS_GRADIENTS,
    STATISTICS_PDF,
    STATISTICS_STRUCTURE,
    STATISTICS_PROFILE,
    STATISTICS_AXISYMMETRIC
} StatisticsGroup;

/* Likewise. */
typedef enum {
    PARTICLE_POSITION,
    PARTICLE_VELOCITY,
    PARTICLE_FLUID_VELOCITY,
    PARTICLE_ACCELERATION,
    PARTICLE_GRADIENT,
    PARTICLE_SCALAR,
    PARTICLE_WRAPPED_POSITION
} ParticleField;

/* Besides a positive interval, or 0 for none, an `_every` key may hold its default: every step for
 * the series, and the first and last time for the others. */
#define EVERY_STEP (-1.0)
#define FIRST_AND_LAST INFINITY

typedef struct {
    double viscosity, rotation[AXES], shear;
    double drag, hyperviscosity, hyperdiffusivity;
    int64_t hyper_order;
    NonlinearForm nonlinear_form;
} FluidCase;

typedef struct {
    InitialType type;
    double amplitude;
    FormulaText u, v, w;
    double width, noise; /* of the wake */
    /* Pope's spectrum. The user gives two; `energy` and `dissipation` are always filled in. */
    double energy, dissipation, length_scale, kolmogorov_scale, re_lambda;
    bool energy_is_derived, dissipation_is_derived;
    int64_t seed;
    char path[CASE_PATH_SIZE]; /* absolute */
    char datasets[CASE_TEXT_SIZE];
    AxisOrder axes;
    int64_t column;
    double k_scale, e_scale;
} InitialCase;

typedef struct {
    double end;
    Scheme scheme;
    /* Limits on the step, each 0 if there is none. `dt` alone is a fixed step. */
    double dt, cfl, tolerance;
    bool tolerance_is_default; /* the user gave none of the three */
} TimeCase;

static inline bool step_is_fixed(const TimeCase *time) {
    return time->cfl == 0 && time->tolerance == 0;
}

/* Of each mode. The toroidal part is horizontal and normal to k, and the poloidal is the rest. */
typedef enum { FORCED_ALL, FORCED_TOROIDAL, FORCED_POLOIDAL } ForcedPart;

typedef struct {
    ForcingType type;
    ForcedPart modes;
    double kz_max; /* infinite if there is no limit */
    double k_min, k_max, power, rate, correlation_time, helicity;
    int64_t seed;
    int64_t user_forces; /* that a program adds through whorl.h */
    FormulaText fx, fy, fz;
} ForcingCase;

typedef struct {
    bool enabled;
    double schmidt, mean_gradient, brunt_vaisala;
    double buoyancy; /* NaN if the case leaves it out */
    FormulaText initial;
} ScalarCase;

/* The factor of the scalar in dw/dt. */
double scalar_buoyancy(const ScalarCase *scalar);

enum { MAX_SCALARS = 4 };

/* Of their sections, and of their arrays in files. */
extern const char *const scalar_names[MAX_SCALARS];

typedef struct {
    bool enabled;
    double diffusivity, mean_field[AXES];
    FormulaText bx, by, bz;
    double energy; /* of a random field at time 0; 0 for none */
    int64_t seed;
} MagneticCase;

enum { MAX_LIST_LENGTH = 32 };

typedef struct {
    int count;
    double value[MAX_LIST_LENGTH];
} NumberList;

#define MOST_PARTICLES                                                                             \
    INT64_C(100000000000000) /* of a species; their bytes then fit in 64 bits                      \
                              */

typedef struct {
    bool enabled;
    bool are_set_by_program;   /* so the case has neither count nor path */
    int64_t count, seed;       /* then, or with a path, the solver fills in the count */
    char path[CASE_PATH_SIZE]; /* absolute; empty for random positions */
    NumberList stokes_time;    /* one for each species */
    double gravity[AXES];
    int64_t order;
    double pair_separation; /* 0: no pairs */
} ParticlesCase;

typedef struct {
    LesModel model;
    double constant, schmidt;
} LesCase;

typedef enum { FILTER_NONE, FILTER_SHARP, FILTER_GAUSSIAN, FILTER_BOX } FilterShape;

typedef struct {
    char directory[CASE_PATH_SIZE];
    double series_every, statistics_every, snapshot_every, slice_every;
    unsigned fields, slice_fields; /* masks of OutputField */
    unsigned statistics;           /* a mask of StatisticsGroup; 0 for the default */
    int slice_axis;                /* the normal: X, Y or Z */
    double slice_position;         /* along it, as a fraction of the box */
    int64_t snapshot_n[AXES];      /* zeros: the run's own grid */
    FilterShape filter;
    double filter_width; /* 0: twice the coarse spacing */
    Precision precision;
    double shell_width; /* of the spectra; 0: the largest 2 pi / length */
    double particles_every;
    unsigned particle_fields;    /* a mask of ParticleField */
    char probes[CASE_PATH_SIZE]; /* absolute; empty for none */
    int64_t probe_count;         /* the solver fills this in */
    double probes_every;
    double checkpoint_minutes;
} OutputCase;

typedef struct {
    EngineKind engine;
    Isa instruction_set;
    int64_t exchange_bits; /* 0: those of a real */
    int64_t threads;
    bool threads_are_inherited; /* from the environment, so no part of the resolved text */
    int64_t ranks_per_node, transfer_limit; /* see Team */
    double wall_time;                       /* in seconds; 0: none */
} RunCase;

/* The bits to which the exchange rounds its numbers, or 0 if it is exact. */
static inline int rounded_bits(const RunCase *run) {
    return run->exchange_bits < 8 * (int64_t)sizeof(real) ? (int)run->exchange_bits : 0;
}

typedef struct {
    GridCase grid;
    FluidCase fluid;
    InitialCase initial;
    TimeCase time;
    ForcingCase forcing;
    union {
        struct {
            ScalarCase scalar, scalar2, scalar3, scalar4;
        };
        ScalarCase scalars[MAX_SCALARS];
    };
    MagneticCase magnetic;
    ParticlesCase particles;
    LesCase les;
    OutputCase output;
    RunCase run;
    bool is_ignored[MAX_KEYS]; /* by row of keys.c: given to no effect, and hardly on purpose */
} Case;

/* Reads UTF-8 text, then applies `overrides`, each "section.key=value", or "-section.key" or
 * "-section" to leave that out. `name` stands for the file in messages and defaults. Uses no MPI.
 */
Status case_parse(const char *name, const char *text, int override_count, char *const overrides[],
                  Case *out);

/* The resolved case as a case file that parses back to the same bits. The caller frees it. */
char *case_format(const Case *settings);

/* The groups of output.statistics, or of its default. */
unsigned case_statistics(const Case *settings);

/* The square of the buoyancy frequency, from all scalars. It is negative in convection. */
double case_stratification(const Case *settings);

void case_warn_of_ignored_keys(const Case *settings, Log *log);

/* Fails, naming the key and both values, if a run begun as `before` cannot go on as `now`. */
Status case_check_resumable(const Case *before, const Case *now);
