#include "physics/equations.h"

/* Unknowns come before the terms that read them. */
static EquationPart *const parts[] = {
    add_navier_stokes,  /* navier_stokes.c */
    add_scalars,        /* scalar.c */
    add_magnetic_field, /* mhd/magnetic.c */
    add_coriolis,       /* terms/coriolis.c */
    add_buoyancy,       /* terms/buoyancy.c */
    add_shear,          /* shear/shear.c */
    add_damping,        /* terms/damping.c */
    add_waves,          /* waves.c */
    add_les,            /* les/les.c */
    add_forcing,        /* forcing/forcing.c */
};

Model equations_of(const Case *settings) {
    Model model = {0};
    for (int i = 0; i < LENGTH_OF(parts); i++)
        parts[i](&model, settings);
    return model;
}

bool equations_have_closure(const Case *settings, int unknown) {
    const Model model = equations_of(settings);
    return model.closure.doubt || model.unknown[unknown].hyper.order > 0;
}
