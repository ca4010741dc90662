/* A pencil folded about mz = 0, for sums over modes. Entry |mz| lanes + lane stands for the modes
 * (mx, my, mz) and (mx, my, -mz) and their conjugates, which all lie in one shell. Under shear
 * they do not, and the two sides of a pencil are taken one after the other. */
#pragma once

#include "spectral/pencil.h"

enum { FOLD_MOST_LANES = 16 };

/* The modes with mz >= 0 are above. */
typedef enum { BOTH_SIDES, ABOVE, BELOW } FoldSide;

typedef struct {
    PencilPlace place;
    int64_t lanes, levels, entries; /* there is a level for each |mz| */
    int64_t first_mx, my;
    FoldSide side;
    int64_t lanes_in_box; /* those beyond hold no mode */
    double kx[FOLD_MOST_LANES], ky, *kz;
    double kz_shift[FOLD_MOST_LANES]; /* what a shear adds to the kz of each mode */
    double *k_squared;                /* of each entry */
    int32_t *shell;                   /* likewise */
    int64_t shells;                   /* of the box */
    /* What the last of the calls below has left. */
    double *values;
    double of_lane[FOLD_MOST_LANES], *of_level;
} Fold;

/* Room for any pencil of the slab. */
Fold fold_create(const Slab *slab);
void fold_destroy(Fold *fold);

/* `shells` is the slab's box, with the shells that are wanted. If it is NULL, neither they nor
 * k_squared are found. */
void fold_move(Fold *fold, const Box *shells, const PencilPlace *place);

/* If shells are wanted under shear, the fold has moved to the side above. This turns it to the one
 * below, and otherwise returns false. */
bool fold_turn_over(Fold *fold, const Box *shells);

/* These set the values: to the number of kept modes, to their share of <f . g> over `count`
 * components, and to their share of <f . curl f>. */
void fold_count_modes(Fold *fold);
void fold_product(Fold *fold, int count, real *const f[], real *const g[]);
void fold_helicity(Fold *fold, real *const f[AXES]);

/* Likewise to their share of the mean square of the toroidal part of f, which is horizontal and
 * normal to k, or else of the rest. Modes with kx = ky = 0 have neither. This takes both sides. */
void fold_part_squared(Fold *fold, bool toroidal, real *const f[AXES]);

/* Sums the values in each lane and in each level, and returns the sum of all. */
double fold_margins(Fold *fold);

/* Adds each value to sums[its shell]. */
void fold_add_to_shells(const Fold *fold, double *sums);

/* The sum of the values times kz^2. */
double fold_weigh_by_kz(const Fold *fold);

/* Multiplies the values by k^2. */
void fold_times_k_squared(Fold *fold);

typedef struct {
    void (*find_shells)(Fold *, double shell_width);
    void (*product)(Fold *, int count, real *const f[], real *const g[]);
    void (*helicity)(Fold *, real *const f[AXES]);
    void (*part_squared)(Fold *, bool toroidal, real *const f[AXES]);
    void (*margins)(Fold *);
} FoldKernels;

/* The |kz| of an entry, with either sign. */
static inline double fold_kz(const Fold *fold, int64_t level, int64_t lane) {
    return fold->kz[level] + (fold->side == BELOW ? -1 : 1) * fold->kz_shift[lane];
}

DECLARE_KERNEL(const FoldKernels, fold_kernels);
