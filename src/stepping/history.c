#include "stepping/history.h"

#include "spectral/mapped.h"

/* AB3 begins anew rather than extrapolate from steps this many times shorter than the next. */
static const double LARGEST_STEP_RATIO = 16;

/* Dividing by kx magnifies the round-off in F by up to ky / kx or kz / kx. A step adds dt F, which
 * is about a tenth of the state, so with this limit the state's round-off hardly grows. */
static const double MOST_MAGNIFICATION = 16;

static int64_t whole_blocks(const Slab *slab) {
    const Box *box = &slab->box;
    if (box->sheared) /* see exact_shear.h */
        return slab->blocks;
    const double k_max =
        fmax(top_wavenumber_along(box, Y), top_wavenumber_along(box, Z) * box->mode_stretch);
    const double needed = ceil(k_max / (MOST_MAGNIFICATION * (double)slab->lanes * box->dk[X]));
    return (int64_t)fmin(fmax(needed, 1), (double)slab->blocks);
}

Packing packing_of_block(const Slab *slab, int64_t block) {
    if (block < whole_blocks(slab))
        return PACKED_WHOLE;
    return slab_block_is_narrow(slab, block) ? PACKED_PAIRED : PACKED_FOLDED;
}

static Register register_layout(const Slab *slab, const Model *model) {
    const bool paired = packing_of_block(slab, slab->blocks - 1) == PACKED_PAIRED;
    const int64_t blocks[] = {whole_blocks(slab), slab->blocks, slab->blocks - paired,
                              slab->blocks};
    Register layout = {0};
    for (const Unknown *f = model->unknown; f < model->unknown + model->unknowns; f++)
        for (int c = f->first; c < f->first + f->count; c++) {
            layout.axis[c] = f->is_solenoidal ? c - f->first : AXES;
            layout.blocks[c] = blocks[layout.axis[c]];
        }
    return layout;
}

int64_t history_bytes(const Slab *slab, const Model *model, Scheme scheme) {
    const Register layout = register_layout(slab, model);
    int64_t bytes = 0;
    for (int c = 0; c < model->components; c++)
        bytes += field_bytes_short(slab, layout.blocks[c]);
    return scheme_registers(scheme) * bytes;
}

Status history_create(const Slab *slab, const Model *model, Scheme scheme, History *history) {
    *history = (History){0};
    for (Register *each = history->past; each < history->past + scheme_registers(scheme); each++) {
        *each = register_layout(slab, model);
        TRY(fields_create_short(slab, model->components, each->blocks, each->component));
    }
    return SUCCESS;
}

void history_destroy(History *history) {
    for (int i = 0; i < MAX_REGISTERS; i++)
        fields_destroy(MAX_COMPONENTS, history->past[i].component);
}

Step history_begin_step(History *history, Scheme scheme, double dt) {
    for (int i = 0; i < history->remembered; i++)
        if (dt > LARGEST_STEP_RATIO * history->past_dt[i])
            history->remembered = 0;
    return scheme_step(scheme, dt, history->remembered, history->past_dt);
}

void history_end_step(History *history, Scheme scheme, double dt) {
    if (scheme != SCHEME_AB3)
        return;
    const Register newest = history->past[1];
    history->past[1] = history->past[0];
    history->past[0] = newest;
    history->past_dt[1] = history->past_dt[0];
    history->past_dt[0] = dt;
    history->remembered = (int)min_int(history->remembered + 1, AB3_HISTORY);
}

real *register_pencil(const Register *stored, int c, const PencilPlace *place) {
    if (place->block < stored->blocks[c])
        return stored->component[c].values + place->offset;
    return stored->axis[c] == Z ? stored->component[c - 1].values + place->offset : NULL;
}

/* Where the real part of a mode lies, with its imaginary part `lanes` further; or NULL. */
static real *place_of(const Slab *slab, const Register *stored, int c, const Mode *mode) {
    if (mode->m[X] / slab->lanes < stored->blocks[c])
        return stored->component[c].values + mode->offset;
    return stored->axis[c] == Z ? stored->component[c - 1].values + mode->offset + slab->lanes / 2
                                : NULL;
}

void register_get(const Slab *slab, const Register *stored, int c, const Mode *mode, real pair[2]) {
    const real *value = place_of(slab, stored, c, mode);
    pair[0] = value ? value[0] : 0;
    pair[1] = value ? value[slab->lanes] : 0;
}

static void subtract_from(const Slab *slab, real *value, double factor, const real x[2]) {
    value[0] -= (real)factor * x[0];
    value[slab->lanes] -= (real)factor * x[1];
}

static void fold(const Slab *slab, const Register *stored, int c, const Mode *mode,
                 const real x[2]) {
    const int64_t *m = mode->m,
                  top = slab_pencil_mz(slab, m[X] / slab->lanes, mode->plane).count / 2;
    subtract_from(slab, place_of(slab, stored, c + Y, mode), mode->k[Y] / mode->k[X], x);
    for (int64_t mz = max_int(m[Z] - 1, -top); mz <= min_int(m[Z] + 1, top); mz++) {
        const Mode near = slab_mode(slab, m[X], m[Y], mz);
        subtract_from(slab, place_of(slab, stored, c + Z, &near),
                      mapped_entry(&slab->box, mz, m[Z]) / mode->k[X], x);
    }
}

void register_set(const Slab *slab, const Register *stored, int c, const Mode *mode,
                  const real pair[2]) {
    real *value = place_of(slab, stored, c, mode);
    if (value) {
        value[0] = pair[0];
        value[slab->lanes] = pair[1];
    } else if (pair[0] != 0 || pair[1] != 0) { /* folding a zero could change the sign of another */
        fold(slab, stored, c, mode, pair);
    }
}
