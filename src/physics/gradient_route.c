#include "physics/gradient_route.h"

Route gradient_route(void) {
    Route route = {.sent = SENT_FOR_GRADIENTS, .inputs = GRADIENT_INPUTS};
    for (int c = 0; c < AXES; c++) {
        route.input[c] = (struct RouteInput){AS_IS, c};
        route.input[gradient_index(c, X)] = (struct RouteInput){D_DX, c};
        route.input[gradient_index(c, Y)] = (struct RouteInput){D_DY, c};
    }
    route.input[gradient_index(X, Z)] = (struct RouteInput){AS_IS, SENT_DU_DZ};
    route.input[gradient_index(Y, Z)] = (struct RouteInput){AS_IS, SENT_DV_DZ};
    return route;
}
