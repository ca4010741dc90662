/* One rank's share of the kept modes, and how a field lays them out.
 *
 * Only mx >= 0 is stored, since f(-k) is the conjugate of f(k). Ranks own consecutive planes of my,
 * from -max_mode[Y] upward. A pencil holds the modes along z, in rising mz, for one my and one
 * block of `lanes` consecutive mx:
 *
 *     field[block][plane][mz][real or imaginary][lane]
 *
 * so vector code works across lanes, with no shuffles in its arithmetic. Where the kept modes fill
 * a sphere, a pencil is only as long as its first lane needs, and may be empty. Lanes whose modes
 * are not kept hold zero. */
#pragma once

#include "base/isa.h"
#include "spectral/wavevector.h"

typedef struct {
    Box box;
    Team team;
    Isa isa;
    int64_t lanes, blocks; /* along x */
    int64_t plane_count;   /* along y, over all ranks */
    Range planes;          /* this rank's; may be empty */
    int64_t pencil_length; /* along z, of the longest pencil */
    /* Tables for a sphere, each ending with the total. NULL means that all shares are alike. */
    int64_t *first_plane;  /* of each rank */
    int64_t *modes_before; /* [block][plane]: the lengths of the earlier pencils, added up */
} Slab;

/* Communicates nothing, so `team` may be one that a user only asks about. Copies of a slab share
 * its tables, and only the slab of a spherical box needs to be destroyed. */
Slab slab_of(const Box *box, const Team *team, Isa isa);
void slab_destroy(Slab *slab);

static inline int64_t slab_pencils(const Slab *slab) {
    return slab->blocks * slab->planes.count;
}

/* Room for the longest pencil. */
static inline int64_t slab_pencil_reals(const Slab *slab) {
    return slab->pencil_length * 2 * slab->lanes;
}

/* Whether the block's modes fill no more than half its lanes, as the last one's may. */
static inline bool slab_block_is_narrow(const Slab *slab, int64_t block) {
    return slab->box.max_mode[X] < block * slab->lanes + slab->lanes / 2;
}

/* Of one complex number in each lane. */
static inline int64_t slab_value_bytes(const Slab *slab) {
    return 2 * slab->lanes * (int64_t)sizeof(real);
}

/* Where a pencil begins in a field. `plane` counts this rank's planes from 0, here and below. */
static inline int64_t slab_pencil_offset(const Slab *slab, int64_t block, int64_t plane) {
    const int64_t pencil = block * slab->planes.count + plane;
    return (slab->modes_before ? slab->modes_before[pencil] : pencil * slab->pencil_length) * 2 *
           slab->lanes;
}

/* The mz that a pencil holds, as many negative as positive. */
static inline Range slab_pencil_mz(const Slab *slab, int64_t block, int64_t plane) {
    const int64_t *before = slab->modes_before, pencil = block * slab->planes.count + plane;
    const int64_t length = before ? before[pencil + 1] - before[pencil] : slab->pencil_length;
    return (Range){-(length / 2), length};
}

/* The same for any rank's pencil, but slower. */
Range slab_mz_at(const Slab *slab, int64_t block, int64_t my);

static inline int64_t slab_mode_y(const Slab *slab, int64_t plane) {
    return slab->planes.first + plane - slab->box.max_mode[Y];
}

/* The planes of any rank, and the rank that owns the plane of mode `my`. */
Range slab_planes_of(const Slab *slab, int rank);
int slab_owner(const Slab *slab, int64_t my);

/* One mode, for code that is not worth vectorising. */
typedef struct {
    int64_t m[AXES];
    double k[AXES], k_squared;
    double weight;  /* in sums over all k: 1 at mx = 0, else 2 for the conjugate */
    int64_t plane;  /* on this rank */
    int64_t offset; /* of its real part in a field; negative if no pencil holds it */
} Mode;

/* `m` must lie in this rank's planes. */
Mode slab_mode(const Slab *slab, int64_t mx, int64_t my, int64_t mz);

/* The first mode of a pencil, and the next one in the order of memory within a plane. After the
 * plane's last mode, m[X] passes max_mode[X]. */
Mode slab_first_mode(const Slab *slab, int64_t block, int64_t plane);
Mode slab_mode_after_lanes(const Slab *slab, const Mode *last);

static inline void slab_next_mode(const Slab *slab, Mode *mode) {
    const Box *box = &slab->box;
    const int64_t mx = mode->m[X];
    const int64_t lane = mx & (slab->lanes - 1); /* lanes is a power of two */
    if (lane + 1 < slab->lanes && mx < box->max_mode[X]) {
        mode->m[X]++;
        mode->k_squared = wavevector_of(box, mode->m, mode->k);
        mode->weight = 2;
        mode->offset++;
    } else {
        *mode = slab_mode_after_lanes(slab, mode);
    }
}

/* These visit the lanes of a pencil that lie outside a sphere too, which must stay zero. The order
 * depends on the instruction set alone. */
#define FOR_EACH_MODE_IN_PLANE(mode, slab, plane)                                                  \
    for (Mode mode = slab_first_mode(slab, 0, plane); (mode).m[X] <= (slab)->box.max_mode[X];      \
         slab_next_mode(slab, &(mode)))

#define FOR_EACH_MODE(mode, slab)                                                                  \
    for (int64_t plane_ = 0; plane_ < (slab)->planes.count; plane_++)                              \
        FOR_EACH_MODE_IN_PLANE (mode, slab, plane_)

/* The same mode, with its offset counted from the beginning of its pencil. */
static inline Mode mode_in_pencil(const Slab *slab, Mode mode) {
    mode.offset -= slab_pencil_offset(slab, mode.m[X] / slab->lanes, mode.plane);
    return mode;
}
