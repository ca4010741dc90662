/* For the z pass under a mean shear. A mode's kz lags behind its place in the pencil by an amount
 * that depends on mx alone (spectral/wavevector.h). So at the points, the line of each lane is the
 * plain transform times exp(-2 pi i lag z / Lz), and the grid stays Cartesian. */
#pragma once

#include "base/vector.h"
#include "spectral/slab.h"
#include "transform/simd/fft_plan.h"

/* Those factors for a block, by slot, whose lanes repeat after `distinct`. Each is the product of
 * one for every bit of z, which takes few sines. `room` is as long as a line. */
INLINE void find_shear_phases(double offset, int64_t block, int distinct, const FftPlan *plan,
                              Complex *room, Complex *phase) {
    const int64_t n = plan->n;
    room[0] = (Complex){broadcast(1), {0}};
    for (int64_t bit = 1; bit < n; bit *= 2) {
        Complex factor = {{0}, {0}};
        for (int lane = 0; lane < LANES; lane++) {
            const double lag = kz_lag(offset, block * LANES + lane % distinct);
            const double angle = -TWO_PI * lag * (double)bit / (double)n;
            factor.re[lane] = (real)cos(angle);
            factor.im[lane] = (real)sin(angle);
        }
        for (int64_t z = bit; z < min_int(2 * bit, n); z++)
            assign(&room[z], multiply(factor, room[z - bit]));
    }
    for (int64_t slot = 0; slot < n; slot++)
        assign(&phase[slot], copy_of(&room[plan->point_in_slot[slot]]));
}

INLINE void turn_line(const FftPlan *plan, const Complex *phase, Complex *line) {
    const int64_t *place = plan->place_of_slot;
    for (int64_t slot = 0, n = plan->n; slot < n; slot++)
        assign(&line[place[slot]], multiply(phase[slot], line[place[slot]]));
}
