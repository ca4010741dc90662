#include "io/initial_state.h"

#include "io/initial/file.h"
#include "physics/initial/initial.h"

Status initial_state_describe(const Case *settings, const Box *box, Log *log) {
    if (settings->initial.type == INITIAL_FILE)
        TRY(initial_is_checkpoint(settings) ? initial_checkpoint_describe(settings, log)
                                            : initial_file_describe(settings, log));
    if (settings->initial.type == INITIAL_SPECTRUM)
        TRY(isotropic_describe(tabulated_spectrum, settings, box, log));
    return initial_describe(settings, box, log);
}

double initial_state_lowest_wavenumber(const Case *settings, const Box *box) {
    return settings->initial.type == INITIAL_SPECTRUM
               ? isotropic_lowest_wavenumber(tabulated_spectrum, settings, box)
               : initial_lowest_wavenumber(settings, box);
}

Status initial_state_fill(Flow *flow, double spare_bytes) {
    const Team *team = &flow->slab.team;
    if (flow->settings.initial.type == INITIAL_FILE)
        TRY(team_max(team, team->rank == 0 && initial_is_checkpoint(&flow->settings)) > 0
                ? initial_checkpoint_read(flow)
                : initial_file_read(flow, spare_bytes));
    if (flow->settings.initial.type == INITIAL_SPECTRUM)
        TRY(isotropic_fill(tabulated_spectrum, flow));
    return initial_fill(flow);
}
