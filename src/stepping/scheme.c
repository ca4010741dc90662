#include "stepping/scheme.h"

/* The integral from 0 to h of the parabola that is 1 at time t, and 0 at times a and b. */
static double parabola_weight(double h, double t, double a, double b) {
    return h * (h * h / 3 - (a + b) * h / 2 + a * b) / ((t - a) * (t - b));
}

static Step adams_bashforth_3(double h, const double past_dt[AB3_HISTORY]) {
    const double t1 = -past_dt[0], t2 = t1 - past_dt[1];
    return (Step){1,
                  {{h, parabola_weight(h, 0, t1, t2), .store = 1, .pasts = 2,
                    .past = {{0, parabola_weight(h, t1, 0, t2), h - t1},
                             {1, parabola_weight(h, t2, 0, t1), h - t2}}}}};
}

/* AB3's first step: Kutta's third-order method, with weights (1/2), (-1, 2), (1/6, 2/3, 1/6). */
static Step runge_kutta_3(double h) {
    return (Step){3,
                  {{h / 2, h / 2, .store = 1},
                   {h / 2, 2 * h, .store = 0, .pasts = 1, .past = {{1, -h - h / 2, h}}},
                   {0, h / 6, .store = NO_REGISTER, .pasts = 2,
                    .past = {{1, h / 6 + h, h}, {0, 2 * h / 3 - 2 * h, h / 2}}}}};
}

/* AB3's second step. Kutta's method would overwrite the register that holds the first step's F, so
 * here AB2 predicts, and Adams-Moulton corrects the prediction to third order. */
static Step predictor_corrector_3(double h, double past_dt) {
    const double t1 = -past_dt, before = h * h / (2 * t1), now = h - before;
    return (Step){2,
                  {{h, now, .store = 1, .pasts = 1, .past = {{0, before, h - t1}}},
                   {0, parabola_weight(h, h, 0, t1), .store = NO_REGISTER, .pasts = 2,
                    .past = {{1, parabola_weight(h, 0, h, t1) - now, h},
                             {0, parabola_weight(h, t1, h, 0) - before, h - t1}}}}};
}

/* The classical weights: (1/2), (0, 1/2), (0, 0, 1), (1/6, 1/3, 1/3, 1/6). */
static Step runge_kutta_4(double h) {
    return (Step){4,
                  {{h / 2, h / 2, .store = 0},
                   {0, h / 2, .store = 1, .pasts = 1, .past = {{0, -h / 2, h / 2}}},
                   {h / 2, h, .store = 2, .pasts = 1, .past = {{1, -h / 2, h / 2}}},
                   {0, h / 6, .store = NO_REGISTER, .pasts = 3,
                    .past = {{0, h / 6, h}, {1, h / 3, h / 2}, {2, h / 3 - h, h / 2}}}}};
}

int scheme_registers(Scheme scheme) {
    return scheme == SCHEME_RK4 ? MAX_REGISTERS : AB3_HISTORY;
}

int scheme_order(Scheme scheme) {
    return scheme == SCHEME_RK4 ? 4 : 3;
}

double scheme_error_constant(Scheme scheme) {
    return scheme == SCHEME_RK4 ? 1.0 / 120 : 3.0 / 8;
}

static Step stages_of(Scheme scheme, double dt, int remembered, const double past_dt[AB3_HISTORY]) {
    if (scheme == SCHEME_RK4)
        return runge_kutta_4(dt);
    if (remembered == 0)
        return runge_kutta_3(dt);
    if (remembered == 1)
        return predictor_corrector_3(dt, past_dt[0]);
    return adams_bashforth_3(dt, past_dt);
}

Step scheme_step(Scheme scheme, double dt, int remembered, const double past_dt[AB3_HISTORY]) {
    Step step = stages_of(scheme, dt, remembered, past_dt);
    step.stage[step.stages - 1].ends_step = true;
    return step;
}
