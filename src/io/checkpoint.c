#include "io/checkpoint.h"

#include <string.h>

#include "base/memory.h"
#include "io/checkpoint_format_1.h"
#include "io/stored_modes.h"
#include "io/stored_records.h"
#include "physics/equations.h"
#include "physics/forcing/forcing.h"
#include "physics/shear/shear.h"
#include "stepping/exact_waves.h"
#include "stepping/step_records.h"

enum { MAX_FIELDS = (1 + AB3_HISTORY) * MAX_COMPONENTS, MAX_CASE_BYTES = 1 << 20 };

/* What the file's arrays are: their precision, and how many earlier right-hand sides there are. */
typedef struct {
    int64_t real_bytes, history;
} Layout;

static void layout_records(Records records, Layout *layout) {
    record_integer(records, "real_bytes", &layout->real_bytes);
    record_integer(records, "history", &layout->history);
}

/* Every owner of numbers that must outlive a run has a line here. */
static void run_records(Records records, Flow *flow, Stepper *stepper, Clock *clock,
                        OutputCounts *counts) {
    clock_records(records, clock);
    stepper_records(records, stepper, &flow->model);
    forcing_records(records_within(records, "forcing"), flow);
    shear_records(records, flow);
    output_records(records_within(records, "outputs"), counts);
}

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

static uint64_t add_over_ranks(const Team *team, uint64_t share) {
    MPI_Allreduce(MPI_IN_PLACE, &share, 1, MPI_UINT64_T, MPI_SUM, team->comm);
    return share;
}

/* The case is stored a second time, as bytes: HDF5 may crash on a damaged string attribute. */
static void write_case(Hdf5Writer *file, const Case *settings) {
    char *text = case_format(settings);
    hdf5_write_array(file, "case", HDF5_BYTE, (Shape){1, {(int64_t)strlen(text)}}, text);
    hdf5_write_integer(file, "/", "case_checksum", (int64_t)text_checksum(text, 0));
    free(text);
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

Status checkpoint_write(const char *path, const char *previous, Flow *flow, Stepper *stepper,
                        Annex annex, Clock *clock, OutputCounts *counts) {
    RecordStore store = {0};
    record_number(records_to_save(&store), "stage_start", &clock->stage_start);
    layout_records(records_to_save(&store), &(Layout){sizeof(real), stepper->history.remembered});
    run_records(records_to_save(&store), flow, stepper, clock, counts);
    const FieldList list = list_fields(flow, stepper, stepper->history.remembered);
    Hdf5Writer file;
    hdf5_create_as(&file, path, RECORDS_FORMAT, flow, clock);
    if (previous)
        file.previous = path_of("%s", previous);
    write_case(&file, &flow->settings);
    stored_records_write(&file, &store);
    record_store_destroy(&store);
    annex.write(annex.owner, &file, false);
    write_fields(&file, &flow->slab, &list);
    annex.write(annex.owner, &file, true);
    return hdf5_commit(&file);
}

/* All that a checkpoint holds besides its large arrays. */
typedef struct {
    Case before;
    RecordStore store;
    Layout layout;
    double time;
} Contents;

static Status read_records(const Hdf5Reader *file, const char *case_text, const Model *model,
                           RecordStore *store) {
    int64_t format = 0;
    TRY(hdf5_read_attribute(file, "format_version", HDF5_INT64, 1, &format));
    if (format < RECORDS_FORMAT)
        return checkpoint_format_1_read(file, case_text, model, store);
    uint64_t checksum = 0;
    TRY(hdf5_read_attribute(file, "case_checksum", HDF5_INT64, 1, &checksum));
    TRY(stored_records_read(file, store));
    return checksum == text_checksum(case_text, 0) ? SUCCESS : wrong_checksum(file);
}

/* `text` has room for MAX_CASE_BYTES, all zero. */
static Status read_contents(const Hdf5Reader *file, const Model *model, char *text,
                            Contents *contents) {
    Hdf5Facts facts;
    TRY(hdf5_describe(file, "case", &facts));
    const int64_t length = min_int(facts.shape.size[0], MAX_CASE_BYTES - 1);
    TRY(hdf5_read_planes(file, "case", HDF5_BYTE, (Shape){1, {length}}, (Range){0, length}, text));
    TRY(read_records(file, text, model, &contents->store));
    layout_records(records_to_restore(&contents->store), &contents->layout);
    if (contents->layout.history < 0 || contents->layout.history > AB3_HISTORY)
        return wrong_checksum(file);
    return case_parse(file->path.text, text, 0, NULL, &contents->before);
}

static Status open_contents(Hdf5Reader *file, const char *path, const Model *model,
                            int64_t transfer_limit, Contents *contents) {
    TRY(hdf5_open(file, path, transfer_limit));
    char *text = allocate(MAX_CASE_BYTES, 1);
    const Status status = read_contents(file, model, text, contents);
    free(text);
    record_number(records_to_restore(&contents->store), "time", &contents->time);
    return status;
}

Status checkpoint_moment(const char *path, const Case *first, Moment *moment) {
    Hdf5Reader file;
    Contents contents = {0};
    const Model model = equations_of(first); /* all that a file of format 1 can hold */
    const Status status = open_contents(&file, path, &model, first->run.transfer_limit, &contents);
    hdf5_close(&file);
    *moment = (Moment){contents.time, FROM_THE_BEGINNING, contents.before};
    record_number(records_to_restore(&contents.store), "stage_start", &moment->stage_start);
    record_store_destroy(&contents.store);
    return status;
}

static Status open_checkpoint(Hdf5Reader *file, const char *path, const Flow *flow,
                              Contents *contents) {
    TRY(open_contents(file, path, &flow->model, flow->slab.team.transfer_limit, contents));
    TRY(case_check_resumable_at(&contents->before, &flow->settings, contents->time));
    const int64_t real_bytes = contents->layout.real_bytes;
    if (real_bytes == sizeof(real))
        return SUCCESS;
    return failure(EXIT_BAD_INPUT,
                   "%s is not in " REAL_NAME " precision; go on with %s, or start a new run from a "
                   "snapshot with initial.type = file",
                   path, real_bytes == sizeof(float) ? "whorl-single" : "whorl");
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

/* A run that began when the default was a CFL number keeps that, unless its case names a rule. */
static void keep_default_rule(double default_cfl, const TimeCase *before, TimeCase *now) {
    if (now->tolerance_is_default && default_cfl > 0 && before->cfl == default_cfl &&
        before->dt == 0 && before->tolerance == 0)
        *now = (TimeCase){.end = now->end, .scheme = now->scheme, .cfl = default_cfl};
}

bool history_serves(const Model *model, const Case *before, const Case *now) {
    return now->time.scheme == SCHEME_AB3 &&
           waves_are_exact(model, before) == waves_are_exact(model, now);
}

Status checkpoint_read(const char *path, Flow *flow, Stepper *stepper, Annex annex, Clock *clock,
                       OutputCounts *counts) {
    Hdf5Reader file;
    Contents contents = {0};
    const Case *before = &contents.before;
    Status status = team_agree(&flow->slab.team, open_checkpoint(&file, path, flow, &contents));
    const int history = (int)contents.layout.history;
    if (!failed(status)) {
        const FieldList list = list_fields(flow, stepper, history);
        status = read_fields(&file, &flow->slab, &list);
    }
    if (!failed(status))
        status = annex.read(annex.owner, &file, before);
    hdf5_close(&file);
    /* Last, so that a damaged file leaves no number behind for the next one to lack. */
    if (!failed(status))
        run_records(records_to_restore(&contents.store), flow, stepper, clock, counts);
    record_store_destroy(&contents.store);
    TRY(status);
    keep_default_rule(stepper->default_cfl, &before->time, &flow->settings.time);
    clock->limits = flow->settings.time;
    stepper->history.remembered =
        history_serves(&flow->model, before, &flow->settings) ? history : 0;
    return SUCCESS;
}

double checkpoint_file_bytes(const Case *settings) {
    const Box box = box_from_grid(&settings->grid);
    const int ages = settings->time.scheme == SCHEME_AB3 ? 1 + AB3_HISTORY : 1;
    return (double)shape_count(stored_modes_shape(&box)) * sizeof(real) *
           equations_of(settings).components * ages;
}
