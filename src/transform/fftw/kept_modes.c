#include "transform/fftw/kept_modes.h"

#include <string.h>

int64_t kept_modes_bytes(const Slab *slab, int64_t ny) {
    return cube_block(ny, &slab->team) * slab->blocks * slab_pencil_reals(slab) *
           (int64_t)sizeof(real);
}

static int64_t index_of_mode(int64_t m, int64_t n) {
    return m < 0 ? m + n : m;
}

/* Of the mode mz = 0. */
static real *pencil_middle(const KeptModes *kept, int64_t y, int64_t block) {
    const int64_t pencil = (y - kept->cube->y_planes.first) * kept->slab->blocks + block;
    return kept->pencils + pencil * slab_pencil_reals(kept->slab) +
           kept->slab->box.max_mode[Z] * 2 * kept->slab->lanes;
}

static void post(Messages *messages, bool sending, real *pencil, int64_t bytes, int peer) {
    if (sending)
        messages_send(messages, pencil, bytes, peer, 0);
    else
        messages_receive(messages, pencil, bytes, peer, 0);
}

static void move(const KeptModes *kept, Field field, bool from_field) {
    const Slab *slab = kept->slab;
    const int64_t ny = kept->cube->n[Y];
    Messages messages = {.team = &slab->team};
    for (int64_t block = 0; block < slab->blocks; block++) {
        for (int64_t my = -slab->box.max_mode[Y]; my <= slab->box.max_mode[Y]; my++) {
            const int64_t y = index_of_mode(my, ny), plane = my - slab_mode_y(slab, 0);
            const int field_rank = slab_owner(slab, my);
            const int cube_rank = (int)(y / cube_block(ny, &slab->team));
            const Range mz = slab_mz_at(slab, block, my);
            const int64_t bytes = mz.count * slab_value_bytes(slab);
            if (field_rank == slab->team.rank)
                post(&messages, from_field, field.values + slab_pencil_offset(slab, block, plane),
                     bytes, cube_rank);
            if (cube_rank == slab->team.rank)
                post(&messages, !from_field,
                     pencil_middle(kept, y, block) + mz.first * 2 * slab->lanes, bytes, field_rank);
        }
        messages_finish(&messages);
    }
}

void kept_modes_fetch(const KeptModes *kept, Field field) {
    move(kept, field, true);
}

void kept_modes_return(const KeptModes *kept, Field field) {
    move(kept, field, false);
}

static void convert_row(const KeptModes *kept, Derivative derivative, FftwComplex *row, int64_t my,
                        int64_t mz, bool expanding) {
    const Box *box = &kept->slab->box;
    const int64_t *n = kept->cube->n, lanes = kept->slab->lanes;
    const double points = (double)n[X] * (double)n[Y] * (double)n[Z];
    const int64_t max_mx = box_max_mode_beside(box, X, (int64_t[]){0, my, mz});
    for (int64_t mx = 0; mx <= max_mx; mx++) {
        const double k =
            derivative == D_DX ? wavenumber_along(box, X, mx) : wavenumber_along(box, Y, my);
        const double complex factor = derivative == AS_IS ? 1 : I * k;
        real *mode =
            pencil_middle(kept, index_of_mode(my, n[Y]), mx / lanes) + mz * 2 * lanes + mx % lanes;
        if (expanding) {
            row[mx] = (FftwComplex)(factor * (mode[0] + I * (double)mode[lanes]));
        } else {
            const double complex term = factor * row[mx] / points;
            mode[0] += (real)creal(term);
            mode[lanes] += (real)cimag(term);
        }
    }
}

static void convert(const KeptModes *kept, Derivative derivative, int array, bool expanding) {
    const Cube *cube = kept->cube;
    const int64_t *top = kept->slab->box.max_mode;
    FftwComplex *modes = (FftwComplex *)cube->arrays[array];
#pragma omp parallel for num_threads(kept->slab->team.threads)
    for (int64_t my = -top[Y]; my <= top[Y]; my++) {
        const int64_t plane = index_of_mode(my, cube->n[Y]) - cube->y_planes.first;
        if (plane < 0 || plane >= cube->y_planes.count)
            continue;
        for (int64_t mz = -top[Z]; mz <= top[Z]; mz++) {
            const int64_t row = plane * cube->n[Z] + index_of_mode(mz, cube->n[Z]);
            convert_row(kept, derivative, modes + row * cube->row_modes, my, mz, expanding);
        }
    }
}

void kept_modes_expand(const KeptModes *kept, Derivative derivative, int array) {
    memset(kept->cube->arrays[array], 0, (size_t)kept->cube->array_bytes);
    convert(kept, derivative, array, true);
}

void kept_modes_add(const KeptModes *kept, Derivative derivative, int array) {
    convert(kept, derivative, array, false);
}
