#include "followers/particles/start.h"

#include "base/memory.h"
#include "io/input/positions.h"

/* A check answers promptly, so it leaves the values of any further rows to the run. */
enum { ROWS_AT_ONCE = 1 << 16, CHECKED_ROWS = 1 << 22 };

static Status as_bad_input(Status status) {
    if (failed(status))
        status.code = EXIT_BAD_INPUT;
    return status;
}

static Status open_positions(const Case *settings, Log *log, Positions *positions) {
    const char *path = settings->particles.path;
    const Status status = positions_open(positions, path, settings->run.transfer_limit, log);
    return failed(status) && positions_are_an_array(path) ? as_bad_input(status) : status;
}

static Status read_some(const Case *settings, const Positions *positions, Range rows,
                        Triple position[]) {
    TRY(as_bad_input(positions_read(positions, rows, (double *)position)));
    return particles_check_positions(settings, settings->particles.path, rows, position);
}

/* `particles` may be NULL, to check the rows alone. */
static Status read_rows(const Case *settings, const Positions *positions, Range rows,
                        Particles *particles) {
    Triple *position = allocate(ROWS_AT_ONCE, sizeof *position);
    Status status = SUCCESS;
    for (int64_t done = 0; done < rows.count && !failed(status); done += ROWS_AT_ONCE) {
        const Range some = {rows.first + done, min_int(ROWS_AT_ONCE, rows.count - done)};
        status = read_some(settings, positions, some, position);
        if (particles)
            particles_place(particles, some, position);
    }
    free(position);
    return status;
}

/* From an array. A rank's rows run on from the last row to the first, where one species ends and
 * the next begins. */
static Status read_own_rows(const Positions *positions, Particles *particles) {
    const Case *settings = &particles->flow->settings;
    const int64_t each = particles->each, first = particles->own.first % each;
    const int64_t end = first + min_int(particles->own.count, each);
    TRY(read_rows(settings, positions, (Range){0, max_int(0, end - each)}, particles));
    return read_rows(settings, positions, (Range){first, min_int(end, each) - first}, particles);
}

/* From a table, which only the first rank has read. */
static Status deal_rows(const Positions *positions, Particles *particles) {
    const Team *team = &particles->flow->slab.team;
    const int64_t most = min_int(ROWS_AT_ONCE, team->transfer_limit / (int64_t)sizeof(Triple));
    Triple *position = allocate(most, sizeof *position);
    Status status = SUCCESS;
    for (int64_t first = 0; first < particles->each; first += most) {
        const Range rows = {first, min_int(most, particles->each - first)};
        if (team->rank == 0 && !failed(status))
            status = read_some(&particles->flow->settings, positions, rows, position);
        MPI_Bcast(position, (int)rows.count * AXES, MPI_DOUBLE, 0, team->comm);
        particles_place(particles, rows, position);
    }
    free(position);
    return status;
}

Status particle_start_count(const Case *settings, Log *log, int64_t *count) {
    *count = settings->particles.count;
    if (!*settings->particles.path)
        return SUCCESS;
    Positions positions;
    Status status = open_positions(settings, log, &positions);
    *count = positions.count;
    if (!failed(status))
        status = read_rows(settings, &positions, (Range){0, min_int(*count, CHECKED_ROWS)}, NULL);
    positions_close(&positions);
    return status;
}

Status particle_start_place(Particles *particles) {
    const Team *team = &particles->flow->slab.team;
    const char *path = particles->settings->path;
    if (!*path) {
        particles_scatter(particles);
        return SUCCESS;
    }
    const bool is_array = team_max(team, team->rank == 0 && positions_are_an_array(path)) > 0;
    const bool reads = is_array || team->rank == 0;
    Positions positions;
    Status status = reads ? open_positions(&particles->flow->settings, NULL, &positions) : SUCCESS;
    if (reads && !failed(status) && positions.count != particles->each)
        status = failure(EXIT_BAD_INPUT, "%s changed while it was read", path);
    status = team_agree(team, status);
    if (!failed(status))
        status = team_agree(team, is_array ? read_own_rows(&positions, particles)
                                           : deal_rows(&positions, particles));
    if (reads)
        positions_close(&positions);
    return status;
}
