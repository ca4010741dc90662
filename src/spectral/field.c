#include "spectral/field.h"

#include <string.h>

#include "base/memory.h"

/* A step reads the same mode of every component at once. At equal distances from the start of a
 * page they would compete for one set of the cache. */
enum { STAGGER_BYTES = 21 * CACHE_LINE_BYTES };

int64_t field_bytes_short(const Slab *slab, int64_t blocks) {
    return slab_pencil_offset(slab, blocks, 0) * (int64_t)sizeof(real);
}

int64_t field_bytes(const Slab *slab) {
    return field_bytes_short(slab, slab->blocks);
}

Status fields_create_short(const Slab *slab, int count, const int64_t blocks[], Field fields[]) {
    Status status = SUCCESS;
    for (int i = 0; i < count; i++) {
        const int64_t skipped = (int64_t)i * STAGGER_BYTES;
        const int64_t bytes = skipped + field_bytes_short(slab, blocks ? blocks[i] : slab->blocks);
        real *memory = failed(status) ? NULL
                                      : allocate_among_threads(bytes, skipped + field_bytes(slab),
                                                               slab->team.threads);
        fields[i] = (Field){memory ? memory + skipped / (int64_t)sizeof(real) : NULL, memory};
        status = allocated(memory, bytes);
    }
    status = team_agree(&slab->team, status);
    if (failed(status))
        fields_destroy(count, fields);
    return status;
}

Status fields_create(const Slab *slab, int count, Field fields[]) {
    return fields_create_short(slab, count, NULL, fields);
}

void fields_destroy(int count, Field fields[]) {
    for (int i = 0; i < count; i++) {
        free(fields[i].allocation);
        fields[i] = (Field){0};
    }
}

void fields_make_hermitian(const Slab *slab, int count, const Field fields[]) {
    const int64_t planes = slab->planes.count, top = slab->box.max_mode[Z];
    const int64_t line = count * slab->pencil_length,
                  bytes = line * (int64_t)sizeof(double complex);
    double complex *own = scratch_take(slab->team.scratch, planes * line, sizeof *own);
    double complex *mirror = scratch_take(slab->team.scratch, planes * line, sizeof *mirror);
    Messages messages = {.team = &slab->team};
    /* Lines leave in rising my, so they arrive for planes of falling my. */
    for (int64_t plane = planes - 1; plane >= 0; plane--)
        messages_receive(&messages, mirror + plane * line, bytes,
                         slab_owner(slab, -slab_mode_y(slab, plane)), 0);
    for (int64_t plane = 0; plane < planes; plane++) {
        const int64_t my = slab_mode_y(slab, plane);
        for (int64_t mz = -top; mz <= top; mz++) {
            const Mode mode = slab_mode(slab, 0, my, mz);
            for (int i = 0; i < count; i++)
                own[plane * line + (top + mz) * count + i] = field_get(slab, fields[i], &mode);
        }
        messages_send(&messages, own + plane * line, bytes, slab_owner(slab, -my), 0);
    }
    messages_finish(&messages);
    for (int64_t plane = 0; plane < planes; plane++)
        for (int64_t mz = -top; mz <= top; mz++) {
            const Mode mode = slab_mode(slab, 0, slab_mode_y(slab, plane), mz);
            const double complex *here = own + plane * line + (top + mz) * count;
            const double complex *there = mirror + plane * line + (top - mz) * count;
            for (int i = 0; i < count; i++)
                field_set(slab, fields[i], &mode, (here[i] + conj(there[i])) / 2);
        }
    scratch_return(slab->team.scratch, mirror);
    scratch_return(slab->team.scratch, own);
}

void field_copy_modes(const Slab *from_slab, Field from, const Slab *to_slab, Field to) {
    int64_t top[AXES];
    for (int axis = 0; axis < AXES; axis++)
        top[axis] = min_int(from_slab->box.max_mode[axis], to_slab->box.max_mode[axis]);
    const int rank = to_slab->team.rank;
    memset(to.values, 0, (size_t)field_bytes(to_slab));
    Messages messages = {.team = &to_slab->team};
    for (int64_t mx = 0; mx <= top[X]; mx += to_slab->lanes) {
        for (int64_t my = -top[Y]; my <= top[Y]; my++) {
            const int source = slab_owner(from_slab, my), target = slab_owner(to_slab, my);
            if (source != rank && target != rank)
                continue;
            const int64_t block = mx / to_slab->lanes;
            const int64_t length = min_int(slab_mz_at(from_slab, block, my).count,
                                           slab_mz_at(to_slab, block, my).count);
            const int64_t mz = -(length / 2), bytes = length * slab_value_bytes(to_slab);
            if (target == rank && length > 0)
                messages_receive(&messages, to.values + slab_mode(to_slab, mx, my, mz).offset,
                                 bytes, source, 0);
            if (source == rank && length > 0)
                messages_send(&messages, from.values + slab_mode(from_slab, mx, my, mz).offset,
                              bytes, target, 0);
        }
        messages_finish(&messages);
    }
    FOR_EACH_MODE (mode, to_slab) {
        if (!box_keeps(&to_slab->box, mode.m))
            field_set(to_slab, to, &mode, 0);
    }
    /* The last block may also have brought modes into the lanes beyond max_mode[X]. */
    for (int64_t mx = to_slab->box.max_mode[X] + 1; mx < to_slab->blocks * to_slab->lanes; mx++)
        for (int64_t plane = 0; plane < to_slab->planes.count; plane++)
            for (int64_t mz = -top[Z]; mz <= top[Z]; mz++) {
                const Mode mode = slab_mode(to_slab, mx, slab_mode_y(to_slab, plane), mz);
                field_set(to_slab, to, &mode, 0);
            }
}
