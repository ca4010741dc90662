#include "analysis/sampled_cut.h"

#include "base/memory.h"

/* The field, and then its derivative along each axis. */
enum { OUTPUTS = 1 + AXES };

static const Route with_derivatives = {
    .sent = 2, .inputs = OUTPUTS, .input = {{AS_IS, 0}, {D_DX, 0}, {D_DY, 0}, {AS_IS, 1}}};

typedef struct {
    const Flow *flow;
    const Cut *cut;
    Field field;
    Route route;
    double *points; /* [output][slow][fast]; zero where other ranks have them */
} Picking;

static void send(void *context, Pencil *pencil) {
    const Picking *picking = context;
    const PencilPlace place = flow_pencil(picking->flow, pencil).place;
    pencil->sent[0] = picking->field.values + place.offset;
    if (picking->route.sent > 1) {
        pencil_zero(&place, pencil->sent[1]);
        pencil_add_derivative(&place, pencil->sent[1], 1, Z, pencil->sent[0]);
    }
}

/* Adding to zero, as the sum over ranks does, gives a zero the same sign on any ranks. */
static void pick(void *context, const Plane *plane) {
    const Picking *picking = context;
    const Cut *cut = picking->cut;
    const int64_t *n = picking->flow->slab.box.n;
    if (cut->normal == Z && plane->z != cut->index)
        return;
    const int64_t count = cut->normal == Z ? cut->points : n[cut->fast];
    const int64_t first = cut->normal == Z ? 0 : cut->index * (cut->normal == Y ? n[X] : 1);
    const int64_t stride = cut->normal == X ? n[X] : 1;
    for (int i = 0; i < picking->route.inputs; i++) {
        double *row = picking->points + i * cut->points + (cut->normal == Z ? 0 : plane->z * count);
        for (int64_t point = 0; point < count; point++)
            row[point] += plane->field[i][first + point * stride];
    }
}

Status sampled_cut_field(Flow *flow, const Cut *cut, Field field, real *values,
                         real *const derivative[AXES]) {
    const Team *team = &flow->slab.team;
    real *const out[OUTPUTS] = {values, derivative[X], derivative[Y], derivative[Z]};
    const bool derives = team_max(team, derivative[X] || derivative[Y] || derivative[Z]) > 0;
    Picking picking = {flow, cut, field, derives ? with_derivatives : route_direct(1, 0),
                       allocate_large(sampled_cut_bytes(cut), 1)};
    const Status status = team_agree(team, allocated(picking.points, sampled_cut_bytes(cut)));
    if (!failed(status))
        engine_sample(flow->sampler, &picking.route, send, &picking,
                      &(PlaneWork){.visit = pick, .context = &picking});
    for (int i = 0; i < picking.route.inputs && !failed(status); i++) {
        double *points = picking.points + i * cut->points;
        for (int64_t first = 0; first < cut->points; first += INT32_MAX)
            MPI_Reduce(team->rank == 0 ? MPI_IN_PLACE : points + first, points + first,
                       (int)min_int(cut->points - first, INT32_MAX), MPI_DOUBLE, MPI_SUM, 0,
                       team->comm);
        for (int64_t point = 0; point < cut->points && team->rank == 0 && out[i]; point++)
            out[i][point] = (real)points[point];
    }
    free(picking.points);
    return status;
}

int64_t sampled_cut_bytes(const Cut *cut) {
    return OUTPUTS * cut->points * (int64_t)sizeof(double);
}
