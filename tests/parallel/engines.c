/* The simd engine against FFTW on every kind of plan, and how a sphere is stored and dealt. */
#include <string.h>

#include "base/random.h"
#include "support/test.h"
#include "transform/engine.h"

enum { FIELDS = 3 };

static Box box_of(int64_t nx, int64_t ny, int64_t nz, Dealias dealias) {
    return box_from_grid(&(GridCase){.n = {nx, ny, nz}, .length = {3, 5, 7}, .dealias = dealias});
}

typedef struct {
    const Slab *slab;
    const Field *fields;
} Cargo;

static real *pencil_in(const Cargo *cargo, int field, const Pencil *pencil) {
    return cargo->fields[field].values +
           slab_pencil_offset(cargo->slab, pencil->block, pencil->plane);
}

static void send(void *context, Pencil *pencil) {
    for (int i = 0; i < FIELDS; i++)
        pencil->sent[i] = pencil_in(context, i, pencil);
}

static void receive(void *context, Pencil *pencil) {
    const Slab *slab = ((Cargo *)context)->slab;
    const int64_t length = slab_pencil_mz(slab, pencil->block, pencil->plane).count;
    for (int i = 0; i < FIELDS; i++)
        memcpy(pencil_in(context, i, pencil), pencil->returned[i],
               (size_t)(length * slab_value_bytes(slab)));
}

/* The factor tells the z planes apart. */
static void multiply_neighbours(const void *context, const Points *points) {
    const Slab *slab = context;
    for (int64_t point = 0; point < points->vectors * slab->lanes; point++)
        for (int i = 0; i + 1 < FIELDS; i++)
            points->field[i][point] *= points->field[i + 1][point] * cos((double)points->z);
}

/* Random fields of mean square about 1, sent through an engine. */
static void multiply_noise(const Slab *slab, EngineKind kind, Field fields[FIELDS]) {
    const int64_t *n = slab->box.n;
    ASSERT_OK(fields_create(slab, FIELDS, fields));
    FOR_EACH_MODE (mode, slab) {
        for (int i = 0; i < FIELDS && box_keeps(&slab->box, mode.m); i++)
            field_set(slab, fields[i], &mode,
                      random_gaussian(1, RANDOM_TESTS, mode.m, (uint64_t)i) /
                          sqrt((double)(n[X] * n[Y] * n[Z])));
    }
    fields_make_hermitian(slab, FIELDS, fields);
    const EngineSpec spec = {kind, *slab, {n[X], n[Y], n[Z]}, FIELDS, FIELDS, FIELDS, .bits = 0};
    Route route = route_direct(FIELDS, FIELDS);
    route.input[0].derivative = route.term[2].derivative = D_DY;
    route.term[1].derivative = D_DX;
    Cargo cargo = {slab, fields};
    Engine *engine = NULL;
    ASSERT_OK(engine_create(&spec, &engine));
    engine_visit_pencils(engine, &(PencilWork){.sent = FIELDS, .visit = send, .context = &cargo});
    engine_multiply(engine, &route, multiply_neighbours, slab);
    engine_visit_pencils(engine,
                         &(PencilWork){.returned = FIELDS, .visit = receive, .context = &cargo});
    engine_destroy(engine);
}

static void compare_engines(Box box, Team team, Isa isa) {
    Slab slab = slab_of(&box, &team, isa);
    Field simd[FIELDS], fftw[FIELDS];
    multiply_noise(&slab, ENGINE_SIMD, simd);
    multiply_noise(&slab, ENGINE_FFTW, fftw);
    FOR_EACH_MODE (mode, &slab) {
        for (int i = 0; i < FIELDS && box_keeps(&box, mode.m); i++)
            ASSERT_NEAR(cabs(field_get(&slab, simd[i], &mode) - field_get(&slab, fftw[i], &mode)),
                        0, ROUNDING(1e-15) * (double)box.n[X] * (double)box.n[Y]);
    }
    fields_destroy(FIELDS, simd);
    fields_destroy(FIELDS, fftw);
    slab_destroy(&slab);
}

/* Between them the sizes have every radix, with and without twiddles, in three and four passes. */
TEST(long_lines_of_every_radix_agree_with_fftw) {
    static const int sizes[] = {72, 96, 100, 162, 180, 200, 256, 360, 384, 540, 720, 800, 1440};
    for (int i = 0; i < LENGTH_OF(sizes); i++)
        for (int axis = 0; axis < AXES; axis++) {
            int64_t n[AXES] = {4, 4, 4};
            n[axis] = sizes[i];
            const Dealias rule = axis == i % AXES ? DEALIAS_TWO_THIRDS : DEALIAS_PHASE_SHIFT;
            compare_engines(box_of(n[X], n[Y], n[Z], rule), test_team(), isa_widest_here());
        }
}

/* The last block is narrow for some instruction sets, and not for others. */
TEST(a_sphere_with_empty_pencils_agrees_with_fftw_within_and_between_nodes) {
    for (Isa isa = ISA_PORTABLE; isa <= isa_widest_here(); isa++)
        for (int apart = 0; apart <= 1; apart++) {
            Team team = test_team();
            team.ranks_per_node = apart;
            compare_engines(box_of(apart ? 36 : 45, 24, 10, DEALIAS_PHASE_SHIFT), team, isa);
        }
}

/* Counts the modes of one of `ranks` ranks, and checks that its pencils hold them all. */
static int64_t kept_modes_of(const Box *box, int rank, int ranks, int64_t *stored) {
    Slab slab = slab_of(box, &(Team){.rank = rank, .size = ranks}, ISA_AVX512);
    int64_t kept = 0;
    for (int64_t plane = 0; plane < slab.planes.count; plane++) {
        int64_t m[AXES] = {0, slab_mode_y(&slab, plane), 0};
        ASSERT(slab_owner(&slab, m[Y]) == rank);
        for (; box_keeps(box, m); m[X]++) {
            const int64_t top = box_max_mode_beside(box, Z, m);
            ASSERT(slab_mode(&slab, m[X], m[Y], -top).offset >= 0);
            ASSERT(!box_keeps(box, (int64_t[]){m[X], m[Y], top + 1}));
            kept += 2 * top + 1;
        }
    }
    *stored += field_bytes(&slab) / (2 * (int64_t)sizeof(real));
    slab_destroy(&slab);
    return kept;
}

/* Half a ball holds 2 pi r^3 / 3 modes, and its face kx = 0 adds half of pi r^2. */
TEST(ranks_share_a_sphere_evenly_and_store_little_else) {
    enum { N = 360, RANKS = 16 };
    const Box box = box_of(N, N, N, DEALIAS_PHASE_SHIFT);
    const double radius = M_SQRT2 * N / 3, ball = M_PI * square(radius) * (2 * radius / 3 + 0.5);
    int64_t total = 0, most = 0, stored = 0;
    for (int rank = 0; rank < RANKS; rank++) {
        const int64_t kept = kept_modes_of(&box, rank, RANKS, &stored);
        total += kept;
        most = max_int(most, kept);
    }
    ASSERT_NEAR((double)total / ball, 1, 1e-3);
    /* A pencil is as long as its first kx needs, which stores (lanes - 1) / 2 more such faces. */
    const double lanes = 64.0 / sizeof(real), face = M_PI * square(radius) / ball;
    ASSERT_NEAR((double)stored / ball, 1 + (lanes - 1) / 2 * face, face);
    /* A rank has whole planes of ky, and the largest is 7% of its share. Pencils count too. */
    ASSERT_NEAR((double)most * RANKS / (double)total, 1, 0.1);
}
