#include "physics/sample.h"

typedef struct {
    const Slab *slab;
    const Field *fields;
    int count;
} FieldList;

static void send_fields(void *context, Pencil *pencil) {
    const FieldList *list = context;
    for (int i = 0; i < list->count; i++)
        pencil->sent[i] =
            list->fields[i].values + slab_pencil_offset(list->slab, pencil->block, pencil->plane);
}

void sample_fields(Flow *flow, int count, const Field fields[], const PlaneWork *work) {
    const Route route = route_direct(count, 0);
    engine_sample(flow->sampler, &route, send_fields, &(FieldList){&flow->slab, fields, count},
                  work);
}

void sample_state(Flow *flow, const PlaneWork *work) {
    sample_fields(flow, flow->model.components, flow->state, work);
}

void sample_field(Flow *flow, Field field, const PlaneWork *work) {
    sample_fields(flow, 1, &field, work);
}

typedef struct {
    const Flow *flow;
    int first;
} VectorOfState;

static void send_curl(void *context, Pencil *pencil) {
    const VectorOfState *vector = context;
    const FlowPencil at = flow_pencil(vector->flow, pencil);
    pencil_curl(&at.place, at.state + vector->first, pencil->sent);
}

void sample_curl(Flow *flow, int first, const PlaneWork *work) {
    const Route route = route_direct(AXES, 0);
    engine_sample(flow->sampler, &route, send_curl, &(VectorOfState){flow, first}, work);
}

static void send_for_gradients(void *context, Pencil *pencil) {
    const Flow *flow = context;
    const FlowPencil at = flow_pencil(flow, pencil);
    for (int c = U; c <= V; c++) {
        pencil_zero(&at.place, pencil->sent[SENT_DU_DZ + c]);
        pencil_add_derivative(&at.place, pencil->sent[SENT_DU_DZ + c], 1, Z, at.state[c]);
    }
    for (int c = 0; c < AXES; c++)
        pencil->sent[c] = at.state[c];
}

void sample_gradients(Flow *flow, const PlaneWork *work) {
    const Route route = gradient_route();
    engine_sample(flow->sampler, &route, send_for_gradients, flow, work);
}
