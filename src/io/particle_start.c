#include "io/particle_start.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "io/hdf5_reader.h"
#include "io/input/position_table.h"

enum { ROWS_AT_ONCE = 1 << 16 };

static bool is_hdf5(const char *path) {
    const char *dot = strrchr(path, '.');
    const bool named_so = dot && (strcasecmp(dot, ".h5") == 0 || strcasecmp(dot, ".hdf5") == 0);
    return named_so || H5Fis_hdf5(path) > 0;
}

static Status as_bad_input(Status status) {
    if (failed(status))
        status.code = EXIT_BAD_INPUT;
    return status;
}

/* An HDF5 file: each rank reads its own rows */

static Status count_rows(const Hdf5Reader *file, int64_t *count) {
    Hdf5Facts facts = {0};
    if (hdf5_has(file, "position"))
        TRY(hdf5_describe(file, "position", &facts));
    *count = facts.shape.size[0];
    if (!facts.numeric || facts.shape.dimensions != 2 || facts.shape.size[1] != AXES || *count < 1)
        return failure(EXIT_BAD_INPUT,
                       "%s needs an array /position of numbers, of shape (particles, 3)",
                       file->path.text);
    if (*count > MOST_PARTICLES)
        return failure(EXIT_BAD_INPUT, "%s has %" PRId64 " positions, and may have %g at most",
                       file->path.text, *count, (double)MOST_PARTICLES);
    return SUCCESS;
}

/* `particles` may be NULL, to check the rows alone. */
static Status read_rows(const Case *settings, int64_t count, Range rows, Particles *particles) {
    const char *path = settings->particles.path;
    Triple *position = allocate(ROWS_AT_ONCE, sizeof *position);
    Hdf5Reader file;
    Status status = hdf5_open(&file, path, settings->run.transfer_limit);
    for (int64_t done = 0; done < rows.count && !failed(status); done += ROWS_AT_ONCE) {
        const Range some = {rows.first + done, min_int(ROWS_AT_ONCE, rows.count - done)};
        status = hdf5_read_planes(&file, "position", HDF5_DOUBLE, (Shape){2, {count, AXES}}, some,
                                  position);
        if (!failed(status))
            status = particles_check_positions(settings, path, some, position);
        if (particles)
            particles_place(particles, some, position);
    }
    hdf5_close(&file);
    free(position);
    return as_bad_input(status);
}

/* A rank's rows run on from the last row to the first, where one species ends and the next begins.
 */
static Status read_own_rows(Particles *particles) {
    const Case *settings = &particles->flow->settings;
    const int64_t each = particles->each, first = particles->own.first % each;
    const int64_t end = first + min_int(particles->own.count, each);
    TRY(read_rows(settings, each, (Range){0, max_int(0, end - each)}, particles));
    return read_rows(settings, each, (Range){first, min_int(end, each) - first}, particles);
}

/* A table: the first rank reads it, and passes it on */

static Status read_table(const Case *settings, Log *log, PositionTable *table) {
    const char *path = settings->particles.path;
    TRY(position_table_read(path, log, table));
    return particles_check_positions(settings, path, (Range){0, table->rows},
                                     (const Triple *)table->xyz);
}

static void deal_rows(const PositionTable *table, Particles *particles) {
    const Team *team = &particles->flow->slab.team;
    const int64_t most = min_int(ROWS_AT_ONCE, team->transfer_limit / (int64_t)sizeof(Triple));
    Triple *position = allocate(most, sizeof *position);
    for (int64_t first = 0; first < particles->each; first += most) {
        const Range rows = {first, min_int(most, particles->each - first)};
        if (table->xyz)
            memcpy(position, table->xyz + first * AXES, (size_t)rows.count * sizeof *position);
        MPI_Bcast(position, (int)rows.count * AXES, MPI_DOUBLE, 0, team->comm);
        particles_place(particles, rows, position);
    }
    free(position);
}

static Status place_from_table(Particles *particles) {
    const Team *team = &particles->flow->slab.team;
    PositionTable table = {0};
    Status status = SUCCESS;
    if (team->rank == 0)
        status = read_table(&particles->flow->settings, NULL, &table);
    if (team->rank == 0 && !failed(status) && table.rows != particles->each)
        status = failure(EXIT_BAD_INPUT, "%s changed while it was read", particles->settings->path);
    status = team_agree(team, status);
    if (!failed(status))
        deal_rows(&table, particles);
    free(table.xyz);
    return status;
}

Status particle_start_count(const Case *settings, Log *log, int64_t *count) {
    const char *path = settings->particles.path;
    *count = settings->particles.count;
    if (!*path)
        return SUCCESS;
    if (is_hdf5(path)) {
        Hdf5Reader file;
        Status status = hdf5_open(&file, path, settings->run.transfer_limit);
        if (!failed(status))
            status = count_rows(&file, count);
        hdf5_close(&file);
        return as_bad_input(status);
    }
    PositionTable table;
    const Status status = read_table(settings, log, &table);
    *count = table.rows;
    free(table.xyz);
    return status;
}

/* Counting a table's rows has checked them. */
Status particle_start_check(const Case *settings, int64_t count) {
    const char *path = settings->particles.path;
    return *path && is_hdf5(path) ? read_rows(settings, count, (Range){0, count}, NULL) : SUCCESS;
}

Status particle_start_place(Particles *particles) {
    const Team *team = &particles->flow->slab.team;
    const char *path = particles->settings->path;
    if (!*path) {
        particles_scatter(particles);
        return SUCCESS;
    }
    if (team_max(team, team->rank == 0 && is_hdf5(path)) > 0)
        return team_agree(team, read_own_rows(particles));
    return place_from_table(particles);
}
