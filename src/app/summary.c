#include "app/summary.h"

#include <inttypes.h>

#include "flow/forcing.h"
#include "flow/initial/initial.h"
#include "io/initial_file.h"

void summary_print(const Case *settings, EngineKind kind, Isa isa, const char *reason) {
    const Box box = box_from_grid(&settings->grid);
    printf("grid: %" PRId64 " x %" PRId64 " x %" PRId64 " points, k_max = %g, " REAL_NAME
           " precision\n",
           box.n[X], box.n[Y], box.n[Z], box_k_max(&box));
    if (kind == ENGINE_SIMD)
        printf("engine: simd, with %s vectors\n", isa_name(isa));
    else
        printf("engine: fftw (%s)\n", reason);
}

Status summary_check_start(const Case *settings, FILE *notes) {
    const Box box = box_from_grid(&settings->grid);
    TRY(forcing_check(&settings->forcing, &box));
    return settings->initial.type == INITIAL_FILE ? initial_file_describe(settings, notes)
                                                  : initial_describe(settings, &box, notes);
}
