/* The advection of momentum, -div(u u) up to a gradient: what each of its forms sends through the
 * engine, multiplies and gets back. In every form the first inputs are the velocity. */
#pragma once

#include "transform/round_trip.h"

/* Besides the user's forms: -w^2 alone, which the divergence form leaves in the pressure;
 * and the divergence form of a plane, whose flux -(u_i u_j - v^2 delta_ij) has two components. */
enum { FORM_TRACE = FORM_SKEW_SYMMETRIC + 1, FORM_PLANE, FORMS };

/* Those of `all` that belong to the velocity's equation, in FORM_DIVERGENCE or FORM_TRACE. */
ProductList pressure_products(const ProductList *all, int form);

DECLARE_KERNEL(const ProductKernels, momentum_kernels);

/* The momentum flux -(u_i u_j - w^2 delta_ij), and what returns of it: the horizontal part of its
 * divergence for u and for v, and the two components that d/dz must act on. */
enum { FLUX_XX, FLUX_XY, FLUX_YY, FLUX_XZ, FLUX_YZ, FLUXES };
enum { HORIZONTAL_U, HORIZONTAL_V, RETURNED_XZ, RETURNED_YZ, RETURNED_CONVECTION_W };

/* u, v, w and their z derivatives are sent; the inputs are u_i, then du_i/dx_j at 3 + 3 j + i. */
#define VELOCITY_AND_GRADIENT                                                                      \
    .sent = 6, .inputs = 12,                                                                       \
    .input = {{AS_IS, 0}, {AS_IS, 1}, {AS_IS, 2}, {D_DX, 0},  {D_DX, 1},  {D_DX, 2},               \
              {D_DY, 0},  {D_DY, 1},  {D_DY, 2},  {AS_IS, 3}, {AS_IS, 4}, {AS_IS, 5}}

#define FLUX_TERMS                                                                                 \
    {HORIZONTAL_U, D_DX, FLUX_XX}, {HORIZONTAL_U, D_DY, FLUX_XY}, {HORIZONTAL_V, D_DX, FLUX_XY},   \
        {HORIZONTAL_V, D_DY, FLUX_YY}, {RETURNED_XZ, AS_IS, FLUX_XZ}, {                            \
        RETURNED_YZ, AS_IS, FLUX_YZ                                                                \
    }

#define VELOCITY_ALONE .sent = 3, .inputs = 3, .input = {{AS_IS, 0}, {AS_IS, 1}, {AS_IS, 2}}
#define THREE_PRODUCTS                                                                             \
    .products = 3, .returned = 3, .terms = 3, .term = {{0, AS_IS, 0}, {1, AS_IS, 1}, {2, AS_IS, 2}}

static const Route form_routes[FORMS] = {
    [FORM_DIVERGENCE] = {VELOCITY_ALONE, .products = FLUXES, .returned = 4, .terms = 6,
                         .term = {FLUX_TERMS}},
    [FORM_ROTATIONAL] =
        {.sent = 6,
         .inputs = 6,
         .input = {{AS_IS, 0}, {AS_IS, 1}, {AS_IS, 2}, {AS_IS, 3}, {AS_IS, 4}, {AS_IS, 5}},
         THREE_PRODUCTS},
    [FORM_CONVECTIVE] = {VELOCITY_AND_GRADIENT, THREE_PRODUCTS},
    [FORM_SKEW_SYMMETRIC] = {VELOCITY_AND_GRADIENT, .products = FLUXES + 3, .returned = 5,
                             .terms = 9,
                             .term = {FLUX_TERMS,
                                      {HORIZONTAL_U, AS_IS, FLUXES},
                                      {HORIZONTAL_V, AS_IS, FLUXES + 1},
                                      {RETURNED_CONVECTION_W, AS_IS, FLUXES + 2}}},
    [FORM_PLANE] = {.sent = 2,
                    .inputs = 2,
                    .input = {{AS_IS, 0}, {AS_IS, 1}},
                    .products = 2,
                    .returned = 2,
                    .terms = 3,
                    .term = {{HORIZONTAL_U, D_DX, FLUX_XX},
                             {HORIZONTAL_U, D_DY, FLUX_XY},
                             {HORIZONTAL_V, D_DX, FLUX_XY}}},
    [FORM_TRACE] = {VELOCITY_ALONE, .products = 1, .returned = 1, .terms = 1,
                    .term = {{0, AS_IS, 0}}},
};
