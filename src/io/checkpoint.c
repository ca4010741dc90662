#include "io/checkpoint.h"

#include <string.h>

#include "base/memory.h"
#include "io/particle_checkpoint.h"
#include "io/stored_modes.h"
#include "physics/equations.h"
#include "stepping/exact_waves.h"

enum { MAX_FIELDS = (1 + AB3_HISTORY) * MAX_COMPONENTS, MAX_CASE_BYTES = 1 << 20 };

enum { CONTROL_WORDS = sizeof(StepControl) / sizeof(double) };

/* The default rule for the step in release 1.2.0. */
static const double FORMER_CFL = 0.3;

/* The root attributes that a restart needs. Every member is made of 8-byte words. */
typedef struct {
    int64_t step;
    double time;
    int64_t real_bytes, history;
    double past_dt[AB3_HISTORY], band_energy;
    OutputCounts counts;
} Header;

static const struct Attribute {
    const char *name;
    Hdf5Type type;
    int64_t count;
    size_t offset;
} attributes[] = {
    {"step", HDF5_INT64, 1, offsetof(Header, step)},
    {"time", HDF5_DOUBLE, 1, offsetof(Header, time)},
    {"real_bytes", HDF5_INT64, 1, offsetof(Header, real_bytes)},
    {"history", HDF5_INT64, 1, offsetof(Header, history)},
    {"past_dt", HDF5_DOUBLE, AB3_HISTORY, offsetof(Header, past_dt)},
    {"band_energy", HDF5_DOUBLE, 1, offsetof(Header, band_energy)},
    {"series_rows", HDF5_INT64, 1, offsetof(Header, counts.rows)},
    {"snapshot_count", HDF5_INT64, 1, offsetof(Header, counts.files[SNAPSHOTS])},
    {"statistics_count", HDF5_INT64, 1, offsetof(Header, counts.files[STATISTICS])},
    {"slice_count", HDF5_INT64, 1, offsetof(Header, counts.files[SLICES])},
};

enum { COMMON_ATTRIBUTES = 2 }; /* hdf5_create() writes the first two */

/* The state, then each remembered right-hand side. */
typedef struct {
    int count;
    StoredField field[MAX_FIELDS];
    char name[MAX_FIELDS][32];
} FieldList;

static FieldList list_fields(const Flow *flow, const Stepper *stepper, int history) {
    static const char *const groups[1 + AB3_HISTORY] = {"state", "history_1", "history_2"};
    FieldList list = {0};
    for (int age = 0; age <= history; age++)
        for (int c = 0; c < flow->model.components; c++, list.count++) {
            list.field[list.count] =
                (StoredField){flow->state, age > 0 ? &stepper->history.past[age - 1] : NULL, c};
            snprintf(list.name[list.count], sizeof list.name[0], "%s/%s", groups[age],
                     flow->model.component[c].name);
        }
    return list;
}

/* Of a struct that is made of 64-bit words. */
static uint64_t struct_checksum(const void *data, size_t bytes) {
    uint64_t word = 0, sum = 0;
    for (size_t i = 0; i < bytes / sizeof word; i++) {
        memcpy(&word, (const char *)data + i * sizeof word, sizeof word);
        sum += checksum_share(word, i);
    }
    return sum;
}

static uint64_t header_checksum(const Header *header, const char *case_text) {
    uint64_t sum = struct_checksum(header, sizeof *header),
             position = sizeof *header / sizeof(uint64_t);
    for (const char *letter = case_text; *letter; letter++)
        sum += checksum_share((unsigned char)*letter, position++);
    return sum;
}

static uint64_t add_over_ranks(const Team *team, uint64_t share) {
    MPI_Allreduce(MPI_IN_PLACE, &share, 1, MPI_UINT64_T, MPI_SUM, team->comm);
    return share;
}

/* The case is stored a second time, as bytes: HDF5 may crash on a damaged string attribute. */
static void write_header(Hdf5Writer *file, const Header *header, const Case *settings) {
    for (int i = COMMON_ATTRIBUTES; i < LENGTH_OF(attributes); i++) {
        const struct Attribute *attribute = &attributes[i];
        const Shape shape = attribute->count > 1 ? (Shape){1, {attribute->count}} : (Shape){0};
        hdf5_write_attribute(file, "/", attribute->name, attribute->type, shape,
                             (const char *)header + attribute->offset);
    }
    char *text = case_format(settings);
    hdf5_write_array(file, "case", HDF5_BYTE, (Shape){1, {(int64_t)strlen(text)}}, text);
    hdf5_write_integer(file, "/", "header_checksum", (int64_t)header_checksum(header, text));
    free(text);
}

static void write_control(Hdf5Writer *file, const StepControl *control) {
    hdf5_write_array(file, "step_control", HDF5_DOUBLE, (Shape){1, {CONTROL_WORDS}}, control);
    hdf5_write_integer(file, "/", "step_control_checksum",
                       (int64_t)struct_checksum(control, sizeof *control));
}

static void write_fields(Hdf5Writer *file, const Slab *slab, const FieldList *list) {
    Hdf5Array arrays[MAX_FIELDS];
    for (int i = 0; i < list->count; i++)
        arrays[i] =
            hdf5_reserve_array(file, list->name[i], HDF5_REAL, stored_modes_shape(&slab->box));
    const Hdf5Array sum = hdf5_reserve_array(file, "checksum", HDF5_INT64, (Shape){1, {1}});
    hdf5_share(file);
    uint64_t checksum = 0;
    for (int i = 0; i < list->count; i++)
        stored_modes_write(file, arrays[i], slab, list->field[i], i, &checksum);
    checksum = add_over_ranks(&slab->team, checksum);
    if (slab->team.rank == 0)
        hdf5_write_part(file, sum, 0, 1, &checksum);
}

Status checkpoint_write(const char *path, const char *previous, const Flow *flow,
                        const Stepper *stepper, const Particles *particles, const Clock *clock,
                        const OutputCounts *counts) {
    Header header = {.step = clock->step,
                     .time = clock->time,
                     .real_bytes = sizeof(real),
                     .history = stepper->history.remembered,
                     .band_energy = flow->band_energy,
                     .counts = *counts};
    memcpy(header.past_dt, stepper->history.past_dt, sizeof header.past_dt);
    const FieldList list = list_fields(flow, stepper, stepper->history.remembered);
    Hdf5Writer file;
    hdf5_create(&file, path, flow, clock);
    if (previous)
        file.previous = path_of("%s", previous);
    write_header(&file, &header, &flow->settings);
    hdf5_write_integer(&file, "/", "last_sound_step", stepper->last_sound_step);
    write_control(&file, &stepper->control);
    StoredParticles stored = {0};
    if (particles_exist(particles))
        stored = particle_checkpoint_lay_out(&file, particles);
    write_fields(&file, &flow->slab, &list);
    if (particles_exist(particles))
        particle_checkpoint_write(&file, stored, particles);
    return hdf5_commit(&file);
}

static Status wrong_checksum(const Hdf5Reader *file) {
    return failure(EXIT_SYSTEM, "%s is damaged: its checksum is wrong", file->path.text);
}

/* `text` has room for MAX_CASE_BYTES, all zero. */
static Status read_header(const Hdf5Reader *file, Header *header, char *text) {
    for (int i = 0; i < LENGTH_OF(attributes); i++)
        TRY(hdf5_read_attribute(file, attributes[i].name, attributes[i].type, attributes[i].count,
                                (char *)header + attributes[i].offset));
    uint64_t checksum = 0;
    Hdf5Facts facts;
    TRY(hdf5_read_attribute(file, "header_checksum", HDF5_INT64, 1, &checksum));
    TRY(hdf5_describe(file, "case", &facts));
    const int64_t length = min_int(facts.shape.size[0], MAX_CASE_BYTES - 1);
    TRY(hdf5_read_planes(file, "case", HDF5_BYTE, (Shape){1, {length}}, (Range){0, length}, text));
    const bool sound = checksum == header_checksum(header, text) && header->history >= 0 &&
                       header->history <= AB3_HISTORY;
    return sound ? SUCCESS : wrong_checksum(file);
}

/* Release 1.2.0 stored none, and the control then begins anew. */
static Status read_control(const Hdf5Reader *file, StepControl *control) {
    memset(control, 0, sizeof *control);
    if (!hdf5_has(file, "step_control"))
        return SUCCESS;
    uint64_t checksum = 0;
    TRY(hdf5_read_attribute(file, "step_control_checksum", HDF5_INT64, 1, &checksum));
    TRY(hdf5_read_planes(file, "step_control", HDF5_DOUBLE, (Shape){1, {CONTROL_WORDS}},
                         (Range){0, CONTROL_WORDS}, control));
    return checksum == struct_checksum(control, sizeof *control) ? SUCCESS : wrong_checksum(file);
}

/* A run that began under the former default keeps it, unless its case now names a rule. */
static void keep_former_step_rule(const TimeCase *before, TimeCase *now) {
    if (now->tolerance_is_default && before->cfl == FORMER_CFL && before->dt == 0 &&
        before->tolerance == 0)
        *now = (TimeCase){.end = now->end, .scheme = now->scheme, .cfl = FORMER_CFL};
}

/* What a checkpoint's own case says of its contents. */
typedef struct {
    bool history_serves, has_particles;
} Contents;

static Status check_same_run(const char *path, const Header *header, const char *text, Flow *flow,
                             Contents *contents) {
    Case before, *now = &flow->settings;
    TRY(case_parse(path, text, 0, NULL, &before));
    TRY(case_check_resumable(&before, now));
    contents->has_particles = before.particles.enabled;
    keep_former_step_rule(&before.time, &now->time);
    contents->history_serves =
        now->time.scheme == SCHEME_AB3 &&
        waves_are_exact(&flow->model, &before) == waves_are_exact(&flow->model, now);
    if (header->real_bytes == sizeof(real))
        return SUCCESS;
    return failure(EXIT_BAD_INPUT,
                   "%s is not in " REAL_NAME " precision; go on with %s, or start a new run from a "
                   "snapshot with initial.type = file",
                   path, header->real_bytes == sizeof(float) ? "whorl-single" : "whorl");
}

static Status open_checkpoint(Hdf5Reader *file, const char *path, Flow *flow, Header *header,
                              Contents *contents) {
    TRY(hdf5_open(file, path, flow->slab.team.transfer_limit));
    char *text = allocate(MAX_CASE_BYTES, 1);
    Status status = read_header(file, header, text);
    if (!failed(status))
        status = check_same_run(path, header, text, flow, contents);
    free(text);
    return status;
}

static Status read_fields(const Hdf5Reader *file, const Slab *slab, const FieldList *list) {
    uint64_t expected = 0, checksum = 0;
    Status status =
        hdf5_read_planes(file, "checksum", HDF5_INT64, (Shape){1, {1}}, (Range){0, 1}, &expected);
    for (int i = list->count - 1; i >= 0 && !failed(status); i--)
        status = stored_modes_read(file, list->name[i], slab, list->field[i], i, &checksum);
    TRY(team_agree(&slab->team, status));
    checksum = add_over_ranks(&slab->team, checksum);
    return team_agree(&slab->team, checksum == expected ? SUCCESS : wrong_checksum(file));
}

/* Releases up to 1.2.0 did not record it, so their checkpoints count as sound. */
static Status read_last_sound_step(const Hdf5Reader *file, const Header *header, int64_t *step) {
    *step = header->step;
    if (H5Aexists(file->id, "last_sound_step") == 0)
        return SUCCESS;
    return hdf5_read_attribute(file, "last_sound_step", HDF5_INT64, 1, step);
}

Status checkpoint_read(const char *path, Flow *flow, Stepper *stepper, Particles *particles,
                       Clock *clock, OutputCounts *counts) {
    Hdf5Reader file;
    Header header = {0};
    Contents contents = {0};
    Status status =
        team_agree(&flow->slab.team, open_checkpoint(&file, path, flow, &header, &contents));
    if (!failed(status))
        status = team_agree(&flow->slab.team,
                            read_last_sound_step(&file, &header, &stepper->last_sound_step));
    if (!failed(status))
        status = team_agree(&flow->slab.team, read_control(&file, &stepper->control));
    if (!failed(status)) {
        const FieldList list = list_fields(flow, stepper, (int)header.history);
        status = read_fields(&file, &flow->slab, &list);
    }
    if (!failed(status) && contents.has_particles)
        status = particle_checkpoint_read(&file, flow, particles);
    hdf5_close(&file);
    TRY(status);
    if (!contents.has_particles)
        particles_rewind(particles);
    clock->limits = flow->settings.time;
    clock->step = header.step;
    clock->time = clock->previous_time = header.time;
    flow->band_energy = header.band_energy;
    stepper->history.remembered = contents.history_serves ? (int)header.history : 0;
    memcpy(stepper->history.past_dt, header.past_dt, sizeof header.past_dt);
    *counts = header.counts;
    return SUCCESS;
}

double checkpoint_file_bytes(const Case *settings) {
    const Box box = box_from_grid(&settings->grid);
    const int ages = settings->time.scheme == SCHEME_AB3 ? 1 + AB3_HISTORY : 1;
    return (double)shape_count(stored_modes_shape(&box)) * sizeof(real) *
               equations_of(settings).components * ages +
           particle_checkpoint_bytes(settings);
}
