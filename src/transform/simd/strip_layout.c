#include "transform/simd/strip_layout.h"

#include "base/memory.h"
#include "transform/engine.h"

/* With 16 bits, lines beyond this share of the largest horizontal wavenumber get 12. */
static const double OUTER_RADIUS = 0.65;

static int64_t reach_of_circle(const Box *box, double share, int64_t mx) {
    const double radius = share * fmax(top_wavenumber_along(box, X), top_wavenumber_along(box, Y));
    const double ky_squared = square(radius) - square(wavenumber_along(box, X, mx));
    return ky_squared < 0 ? -1 : (int64_t)fmin(sqrt(ky_squared) / box->dk[Y], INT32_MAX);
}

/* A block takes the width that its first kx asks for. */
static void find_reach(const Slab *slab, int bits, int64_t block, int64_t reach[WIDTHS]) {
    const Box *box = &slab->box;
    const int64_t mx = block * slab->lanes;
    const int64_t all = box_max_mode_beside(box, Y, (int64_t[]){mx, 0, 0});
    reach[UNROUNDED] = bits == 0                         ? all
                       : mx < engine_exact_waves(box, X) ? engine_exact_waves(box, Y) - 1
                                                         : -1;
    reach[WORD_64] = bits == 32 ? all : -1;
    reach[WORD_32] = reach_of_circle(box, OUTER_RADIUS, mx);
    reach[WORD_24] = all;
    for (Width width = UNROUNDED; width < WIDTHS; width++)
        reach[width] = min_int(all, max_int(reach[width], width > 0 ? reach[width - 1] : -1));
}

/* A rounded record ends with a byte for its scale. */
static int64_t record_bytes(const Slab *slab, Width width) {
    return width == UNROUNDED ? slab_value_bytes(slab) : slab->lanes * word_bits(width) / 8 + 1;
}

/* Of the records of a block in some planes of ky. */
static int64_t block_bytes(const Slab *slab, const int64_t reach[WIDTHS], Range planes) {
    const int64_t first = planes.first - slab->box.max_mode[Y], end = first + planes.count;
    int64_t bytes = 0, wider = 0;
    for (Width width = UNROUNDED; width < WIDTHS; width++) {
        const int64_t within =
            max_int(0, min_int(end, reach[width] + 1) - max_int(first, -reach[width]));
        bytes += (within - wider) * record_bytes(slab, width);
        wider = within;
    }
    return bytes;
}

StripSize strip_size_of(const Slab *slab, int bits, Range planes) {
    StripSize size = {0};
    for (int64_t block = 0, reach[WIDTHS]; block < slab->blocks; block++) {
        find_reach(slab, bits, block, reach);
        const int64_t bytes = block_bytes(slab, reach, planes);
        size.field += bytes;
        size.shared = bits == 0 && slab_block_is_narrow(slab, block) ? bytes : 0;
    }
    return size;
}

int64_t strip_layout_bytes(const Slab *slab) {
    return (slab->blocks + 1) * slab->plane_count * (int64_t)sizeof(int64_t);
}

StripLayout strip_layout_create(const Slab *slab, int bits) {
    StripLayout layout = {slab,
                          bits > 0,
                          allocate(slab->blocks, sizeof *layout.reach),
                          allocate(strip_layout_bytes(slab), 1),
                          allocate(slab->team.size, sizeof *layout.size),
                          allocate(slab->team.size, sizeof *layout.my)};
    for (int64_t block = 0; block < slab->blocks; block++)
        find_reach(slab, bits, block, layout.reach[block]);
    for (int rank = 0; rank < slab->team.size; rank++) {
        const Range planes = slab_planes_of(slab, rank);
        layout.size[rank] = strip_size_of(slab, bits, planes);
        layout.my[rank] = (Range){planes.first - slab->box.max_mode[Y], planes.count};
        int64_t start = 0;
        for (int64_t block = 0; block <= slab->blocks; block++)
            for (int64_t plane = planes.first; plane < planes.first + planes.count; plane++) {
                layout.record_start[block * slab->plane_count + plane] = start;
                if (block < slab->blocks)
                    start += block_bytes(slab, layout.reach[block], (Range){plane, 1});
            }
    }
    return layout;
}

void strip_layout_destroy(StripLayout *layout) {
    free(layout->reach);
    free(layout->record_start);
    free(layout->size);
    free(layout->my);
}
