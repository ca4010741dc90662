/* An engine takes spectral fields to physical space, lets the caller work on them there, and brings
 * any products back. No physical field need ever exist whole. A round trip has three legs:
 *
 *     engine_visit_pencils   the caller hands over the `sent` fields, a pencil at a time
 *     engine_multiply        they become `inputs` at points; the caller turns those into `products`
 *     engine_visit_pencils   the caller receives the `returned` fields, and may send the next ones
 *
 * engine_visit_planes can stand in for engine_multiply where the position of a point matters.
 * All of them are collective, and call the visitor from several threads at once.
 *
 * An engine with `bits` rounds the fields of such a trip as they cross between ranks, and has room
 * only for those. It can still make an exact trip, in a few passes that each take some of the z
 * planes. engine_sample() and engine_analyse() are always exact. */
#pragma once

#include "spectral/field.h"

/* Enough for every equation at once, in the skew-symmetric form, on both grids of phase shifts. */
enum { ENGINE_MAX_FIELDS = 72 };

enum { REAL_BITS = 8 * sizeof(real) };

typedef enum { AS_IS, D_DX, D_DY } Derivative;

/* The engine takes x and y derivatives itself, so that fewer fields cross between ranks. */
typedef struct {
    int sent, inputs, products, returned, terms;
    struct RouteInput {
        Derivative derivative;
        int sent;
    } input[ENGINE_MAX_FIELDS];
    /* Each returned field is the sum of its terms. */
    struct RouteTerm {
        int returned;
        Derivative derivative;
        int product;
    } term[ENGINE_MAX_FIELDS];
} Route;

/* `sent` fields as they are, and `returned` products as they are. */
Route route_direct(int sent, int returned);

/* Pencils are laid out as in a Field, so a sphere's are short, and its empty ones are not visited.
 * What returns in the lanes of modes outside the sphere is for the visitor to clear.
 *
 * The visitor may overwrite `returned`. It either fills each
 * `sent` pencil, which shares its memory with the returned one of the same index, or points it at
 * data of its own, never at another of the engine's pencils. */
typedef struct {
    int64_t block, plane;
    int thread;
    real *returned[ENGINE_MAX_FIELDS];
    real *sent[ENGINE_MAX_FIELDS];
} Pencil;

typedef void PencilVisitor(void *context, Pencil *pencil);

/* Lists the pencils in main memory that a visitor will read at this place, and counts them. */
typedef int PencilLister(void *context, const Pencil *pencil, const real *reads[ENGINE_MAX_FIELDS]);

/* One of the `count` passes of an exact trip. Each is a trip of its own with the same sent fields,
 * and what they return adds up to the returned fields. Zeros mean a trip that may be rounded. */
typedef struct {
    int number, count;
} ExactPass;

/* Work that sends nothing leaves the returned fields in the engine, to be visited again. */
typedef struct {
    int returned, sent;
    Range blocks;   /* only these, if the count is above 0 */
    int64_t max_my; /* only planes with |my| up to this, if it is above 0 */
    PencilVisitor *visit;
    PencilLister *list_reads; /* or NULL; it lets the engine fetch them while it transforms */
    void *context;
    const void *sender; /* any address by which the caller will know its fields again, or NULL */
    ExactPass pass;     /* of the trip that the sent fields begin */
} PencilWork;

/* Some points of the plane `z`, in no useful order, and perhaps padded with zeros. Field i is
 * `vectors` aligned vectors from field[i]. The visitor replaces inputs with products, and may raise
 * the lanes of the vector `peak`. */
typedef struct {
    real *field[ENGINE_MAX_FIELDS];
    int64_t vectors, z;
    real *peak;
} Points;

typedef void PointVisitor(const void *context, const Points *points);

/* The whole plane `z`, as field[i][y * nx + x], with inputs to be replaced by products. Each array
 * is aligned, and zero up to a whole number of vectors. The planes of a rank are not neighbours in
 * z; `index` counts them from 0, in an order that team_sum_rows() can rely on. */
typedef struct {
    real *field[ENGINE_MAX_FIELDS];
    int64_t z, index;
    int thread;
} Plane;

typedef void PlaneVisitor(void *context, const Plane *plane);

typedef struct {
    PlaneVisitor *visit;
    void *context;
    bool main_thread_only; /* for visitors that call MPI or HDF5, which must not be collective */
} PlaneWork;

typedef struct {
    EngineKind kind; /* simd or fftw */
    Slab slab;
    int64_t n[AXES]; /* of the physical grid */
    int exchanged;   /* most fields that a route sends, or returns */
    int physical;    /* most inputs, or products */
    int multiplied;  /* likewise, among the routes that have products */
    int bits;        /* for each number in the exchange: 16, 32 in double precision, or 0 for all */
} EngineSpec;

/* Seconds spent since the engine was made, and what this rank has sent to other nodes. */
typedef struct {
    double planes, pencils, exchange, waiting;
    int64_t bytes_sent;
} EngineTimes;

typedef struct Engine Engine;

/* Whether the simd engine can transform this grid. */
bool engine_simd_supports(const int64_t n[AXES]);

/* What this rank will allocate at most, with `node_ranks` ranks on each node. Not collective. */
int64_t engine_bytes(const EngineSpec *spec, int node_ranks);

/* What this rank will send to other nodes in a trip, and receive from them, of its own planes of
 * ky. Not collective. */
int64_t engine_crossing_bytes(const EngineSpec *spec, const Route *route, int node_ranks);

Status engine_create(const EngineSpec *spec, Engine **engine);
void engine_destroy(Engine *engine);

/* For the simd engine in a sheared box: the shear_offset of the fields that are sent from now on,
 * and of the planes that are filled. Products return with the offset that they were formed at. */
void engine_set_shear_offset(Engine *engine, double offset);

void engine_visit_pencils(Engine *engine, const PencilWork *work);

/* The route must have products. Returns the highest peak on this rank, or 0. */
double engine_multiply(Engine *engine, const Route *route, PointVisitor *visit,
                       const void *context);

/* A route that sends nothing begins an exact trip, and may return one field. */
void engine_visit_planes(Engine *engine, const Route *route, const PlaneWork *work);

/* How many passes an exact trip on this route takes: 1, unless the engine rounds. */
int engine_exact_passes(const Engine *engine, const Route *route);

/* From modes to whole planes, on a route without products. `send` may see a pencil several times.
 */
void engine_sample(Engine *engine, const Route *route, PencilVisitor *send, void *context,
                   const PlaneWork *work);

/* From the whole planes of `count` fields, which `fill` writes, to their modes. */
Status engine_analyse(Engine *engine, int count, const PlaneWork *fill, PencilVisitor *receive,
                      void *context);

/* The relative error of a number in the exchange, at its largest. */
double engine_epsilon(const Engine *engine);

/* No engine rounds the lines along z whose |mx| and |my| are both below this, for X and for Y. */
int64_t engine_exact_waves(const Box *box, int axis);

/* Whose fields the engine holds, and whether they have become products. */
typedef struct {
    const void *sender;
    bool multiplied;
} EngineContents;

EngineContents engine_contents(const Engine *engine);

/* How many planes this rank visits. */
int64_t engine_plane_count(const Engine *engine);

EngineTimes engine_times(const Engine *engine);
