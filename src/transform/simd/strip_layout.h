/* Where the lines of a rank lie in its strip of a z plane, and how many bytes each takes.
 *
 *     strip[field][block of kx][ky]
 *
 * A `record` is one such entry: a complex number for each kx of the block. Pencils that lie outside
 * a sphere have none.
 *
 * In an exact strip every record is a Complex. A narrow block fills only half of one, so there
 * field 1 lies in the upper lanes of field 0, and field 3 in those of field 2.
 *
 * In a rounded strip, the width of a record depends on its kx and ky alone, so that no bit depends
 * on the ranks. words.h has the format. Rounding errors are white along z, so those of the strong
 * inner lines would reach every kz. Those lines stay exact, and the weak outer ones get less. */
#pragma once

#include "spectral/slab.h"

/* From the centre outward. A word holds one complex number. */
typedef enum { UNROUNDED, WORD_64, WORD_32, WORD_24, WIDTHS } Width;

static inline int word_bits(Width width) {
    return width == WORD_24 ? 24 : width == WORD_32 ? 32 : 8 * (int)sizeof(real);
}

enum { EXPONENT_BITS = 6 };

/* Of the real or imaginary part of a word, with its sign. */
static inline int part_bits(Width width) {
    return (word_bits(width) - EXPONENT_BITS) / 2;
}

/* In bytes. */
typedef struct {
    int64_t field;
    int64_t shared; /* of the last block if two fields share it, or else 0 */
} StripSize;

typedef struct {
    const Slab *slab;
    bool rounded;
    int64_t (*reach)[WIDTHS]; /* [block]: the largest |my| of this width or a wider one, or -1 */
    int64_t *record_start;    /* [block][plane of ky]: within a field of its rank's strip */
    StripSize *size;          /* of each rank */
    Range *my;                /* likewise */
} StripLayout;

/* `bits` are those of an EngineSpec, here and below. */
StripLayout strip_layout_create(const Slab *slab, int bits);
void strip_layout_destroy(StripLayout *layout);
int64_t strip_layout_bytes(const Slab *slab);

/* Of the strip with these planes of ky. It needs no layout, so the slab may be a planned one. */
StripSize strip_size_of(const Slab *slab, int bits, Range planes);

/* Of the first `fields` fields. */
static inline int64_t strip_bytes(StripSize size, int fields) {
    return fields * size.field - fields / 2 * size.shared;
}

static inline bool strip_block_is_shared(const StripLayout *layout, int64_t block) {
    return !layout->rounded && slab_block_is_narrow(layout->slab, block);
}

/* The field in whose part of a strip a block of `field` lies. */
static inline int strip_field(const StripLayout *layout, int field, int64_t block) {
    return strip_block_is_shared(layout, block) ? field / 2 * 2 : field;
}

static inline int64_t strip_max_my(const StripLayout *layout, int64_t block) {
    return layout->reach[block][WIDTHS - 1];
}

static inline Width strip_width(const StripLayout *layout, int64_t block, int64_t my) {
    Width width = UNROUNDED;
    while (my > layout->reach[block][width] || -my > layout->reach[block][width])
        width++;
    return width;
}

/* A table by my. The block after the last gives the end of the field. */
static inline const int64_t *strip_record_starts(const StripLayout *layout, int64_t block) {
    const Slab *slab = layout->slab;
    return layout->record_start + block * slab->plane_count + slab->box.max_mode[Y];
}
