#include "flow/vertical.h"

#include "base/memory.h"

Vertical vertical_create(const Slab *slab) {
    const Box *box = &slab->box;
    Vertical vertical = {.kernels = KERNEL_FOR(slab->isa, even_vertical)};
    vertical.inverse_spacing = allocate(box->product_n[Z], sizeof *vertical.inverse_spacing);
    for (int64_t z = 0; z < box->product_n[Z]; z++)
        vertical.inverse_spacing[z] = (double)box->n[Z] / box->length[Z];
    return vertical;
}

void vertical_destroy(Vertical *vertical) {
    free(vertical->inverse_spacing);
}
