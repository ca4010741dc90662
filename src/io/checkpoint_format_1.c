/* These tables describe files that exist, so they never change, whatever becomes of the structs. */
#include "io/checkpoint_format_1.h"

#include <string.h>

#include "io/stored_modes.h"
#include "io/stored_records.h"

/* The root attributes, in the order of their checksum. */
static const struct Attribute {
    const char *name, *record;
    Hdf5Type type;
    int count;
} attributes[] = {
    {"step", "step", HDF5_INT64, 1},
    {"time", "time", HDF5_DOUBLE, 1},
    {"real_bytes", "real_bytes", HDF5_INT64, 1},
    {"history", "history", HDF5_INT64, 1},
    {"past_dt", "past_dt", HDF5_DOUBLE, 2},
    {"band_energy", "forcing.band_energy", HDF5_DOUBLE, 1},
    {"series_rows", "outputs.series_rows", HDF5_INT64, 1},
    {"snapshot_count", "outputs.snapshots", HDF5_INT64, 1},
    {"statistics_count", "outputs.statistics", HDF5_INT64, 1},
    {"slice_count", "outputs.slices", HDF5_INT64, 1},
};

/* The array /step_control has room for two budgets of six unknowns, in the model's order. */
enum { CONTROL_WORDS = 364, UNKNOWNS = 6, PARTS = 2 };
static const char *const part_names[PARTS] = {"whole", "fluctuation"};

/* A record is `count` words from `first` on, `stride` apart. If `next_budget` is not 0, every
 * budget has one, and that many words lie between those of one budget and the next. */
static const struct Words {
    const char *record;
    int first, count, stride, next_budget;
} control_words[] = {
    {"samples", 0, 1, 1, 0},
    {"sample_times", 1, 5, 1, 0},
    {"energy", 6, 5, 4, 25},
    {"rate", 7, 5, 4, 25},
    {"dissipation", 8, 5, 4, 25},
    {"work", 9, 5, 4, 25},
    {"pending_work", 26, 1, 1, 25},
    {"past_power", 27, 3, 1, 25},
    {"highest_energy", 30, 1, 1, 25},
    {"error", 306, 1, 1, 0},
    {"gain", 307, 1, 1, 0},
    {"recent_steps", 308, 1, 1, 4},
    {"recent_residual", 309, 1, 1, 4},
    {"recent_scale", 310, 1, 1, 4},
    {"recent_round_off", 311, 1, 1, 4},
    {"distortion.share", 356, 1, 1, 0},
    {"distortion.time", 357, 1, 1, 0},
    {"distortion.unknown", 358, 1, 1, 0},
    {"distortion.cause", 359, 1, 1, 0},
    {"accurate_step", 360, 1, 1, 0},
    {"boost", 361, 1, 1, 0},
    {"highest_boost", 362, 1, 1, 0},
    {"usual_gain", 363, 1, 1, 0},
};

/* The step of a case that named no rule, up to release 1.2.0. */
static const double FORMER_CFL = 0.3;

static Status check_sum(const Hdf5Reader *file, const char *attribute, uint64_t found) {
    uint64_t expected = 0;
    TRY(hdf5_read_attribute(file, attribute, HDF5_INT64, 1, &expected));
    return found == expected ? SUCCESS : wrong_checksum(file);
}

static Status read_header(const Hdf5Reader *file, const char *case_text, RecordStore *store) {
    uint64_t sum = 0, position = 0;
    for (const struct Attribute *at = attributes; at < attributes + LENGTH_OF(attributes); at++) {
        double *value = record_store_add(store, at->record, at->count)->value;
        TRY(hdf5_read_attribute(file, at->name, at->type, at->count, value));
        for (int i = 0; i < at->count; i++) {
            int64_t word = 0;
            memcpy(&word, &value[i], sizeof word);
            sum += checksum_share((uint64_t)word, position++);
            if (at->type == HDF5_INT64)
                value[i] = (double)word;
        }
    }
    return check_sum(file, "header_checksum", sum + text_checksum(case_text, position));
}

static void name_control(Records records, const Model *model, double words[CONTROL_WORDS]) {
    const int budgets = PARTS * (int)min_int(model->unknowns, UNKNOWNS);
    for (int i = 0; i < LENGTH_OF(control_words); i++) {
        const struct Words *at = &control_words[i];
        const size_t stride = (size_t)at->stride * sizeof(double);
        if (at->next_budget == 0)
            record_numbers(records, at->record, &words[at->first], at->count, stride);
        for (int budget = 0; at->next_budget > 0 && budget < budgets; budget++) {
            const Records own = records_within(records, model->unknown[budget / PARTS].name);
            record_numbers(records_within(own, part_names[budget % PARTS]), at->record,
                           &words[at->first + budget * at->next_budget], at->count, stride);
        }
    }
}

static Status read_control(const Hdf5Reader *file, const Model *model, Records records) {
    double words[CONTROL_WORDS];
    TRY(hdf5_read_planes(file, "step_control", HDF5_DOUBLE, (Shape){1, {CONTROL_WORDS}},
                         (Range){0, CONTROL_WORDS}, words));
    name_control(records_within(records, "step_control"), model, words);
    return check_sum(file, "step_control_checksum",
                     words_checksum(words, (Range){0, CONTROL_WORDS}));
}

Status checkpoint_format_1_read(const Hdf5Reader *file, const char *case_text, const Model *model,
                                RecordStore *store) {
    const Records records = records_to_save(store);
    TRY(read_header(file, case_text, store));
    /* Release 1.3.0 always wrote this array, and no earlier one did. Their whorl_version says the
     * same, but HDF5 may crash on a damaged string. */
    const bool is_release_1_3 = hdf5_has(file, "step_control");
    record_number(records, "default_cfl", &(double){is_release_1_3 ? 0 : FORMER_CFL});
    /* Earlier checkpoints count as sound. */
    TRY(hdf5_read_attribute(file, is_release_1_3 ? "last_sound_step" : "step", HDF5_DOUBLE, 1,
                            record_store_add(store, "last_sound_step", 1)->value));
    return is_release_1_3 ? read_control(file, model, records) : SUCCESS;
}
