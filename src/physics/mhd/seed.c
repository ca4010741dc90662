/* A random magnetic field of large scale, to seed a dynamo. The modes with 0 < |m| <= 4 share
 * magnetic.energy equally, and each draws its phases and direction from the seed and its own index.
 * So every grid that keeps them all has the same field. */
#include <string.h>

#include "base/random.h"
#include "case/dimensions.h"
#include "physics/initial/modes.h"
#include "physics/mhd/magnetic.h"

enum { TOP_MODE = 4, SIDE = 2 * TOP_MODE + 1, CANDIDATES = SIDE * SIDE * SIDE / 2 };

/* Below this energy, the squares of single modes are lost to underflow. */
static const double LEAST_ENERGY = REAL_MIN / REAL_EPSILON;

/* One of each pair of opposite modes. Returns their number. */
static int list_modes(const Box *box, int64_t modes[CANDIDATES][AXES]) {
    int count = 0;
    for (int i = 0; i < CANDIDATES; i++) {
        const int64_t m[AXES] = {TOP_MODE - i / (SIDE * SIDE), TOP_MODE - i / SIDE % SIDE,
                                 TOP_MODE - i % SIDE};
        if (m[X] * m[X] + m[Y] * m[Y] + m[Z] * m[Z] <= (int64_t)TOP_MODE * TOP_MODE &&
            box_keeps(box, m))
            memcpy(modes[count++], m, sizeof m);
    }
    return count;
}

/* A complex unit vector normal to k: the cross product of k with a Gaussian one. For a plane,
 * that one lies along z. */
static void draw_direction(const Box *box, int64_t seed, const int64_t m[AXES],
                           double complex b[AXES]) {
    double complex a[AXES];
    double k[AXES], squared = 0;
    wavevector_of(box, m, k);
    for (int i = 0; i < AXES; i++)
        a[i] = i == Z || dimensions_of(box->n) == AXES
                   ? random_gaussian(seed, RANDOM_MAGNETIC_SEED, m, (uint64_t)i)
                   : 0;
    for (int i = 0; i < AXES; i++) {
        const int next = (i + 1) % AXES, last = (i + 2) % AXES;
        b[i] = k[next] * a[last] - k[last] * a[next];
        squared += norm_squared(b[i]);
    }
    for (int i = 0; i < AXES; i++)
        b[i] /= sqrt(squared);
}

static Status describe(const Case *settings, Log *log) {
    const MagneticCase *magnetic = &settings->magnetic;
    if (magnetic->energy < LEAST_ENERGY)
        return failure(EXIT_BAD_INPUT,
                       "magnetic.energy = %g is too small for %s precision; give at least %.0e",
                       magnetic->energy, REAL_NAME, 2 * LEAST_ENERGY);
    log_note(log, "magnetic field: random, in the modes up to %d times the lowest", TOP_MODE);
    const Box box = box_from_grid(&settings->grid);
    if (box_shell_width(&box) > box_k_max(&box))
        log_warning(log,
                    "much of the random magnetic field's energy lies beyond k_max = %g, since the "
                    "lowest mode across this box has k = %g; give the field by formulas",
                    box_k_max(&box), box_shell_width(&box));
    return SUCCESS;
}

static void fill(Flow *flow, int first) {
    const MagneticCase *magnetic = &flow->settings.magnetic;
    int64_t modes[CANDIDATES][AXES];
    const int pairs = list_modes(&flow->slab.box, modes);
    for (int pair = 0; pair < pairs; pair++) {
        const int64_t *m = modes[pair], opposite[AXES] = {-m[X], -m[Y], -m[Z]};
        double complex b[AXES];
        draw_direction(&flow->slab.box, magnetic->seed, m, b);
        for (int i = 0; i < AXES; i++) {
            const double complex value = sqrt(magnetic->energy / pairs) * b[i];
            initial_set_mode(flow, first + i, m, value);
            initial_set_mode(flow, first + i, opposite, conj(value));
        }
    }
}

const Seed magnetic_seed = {describe, fill};
