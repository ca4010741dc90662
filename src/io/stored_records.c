#include "io/stored_records.h"

#include <string.h>

#include "io/stored_modes.h"

enum { MOST_VALUES = 1 << 16 }; /* more than an attribute can hold */

uint64_t words_checksum(const void *words, Range positions) {
    uint64_t sum = 0, word = 0;
    for (int64_t i = 0; i < positions.count; i++) {
        memcpy(&word, (const char *)words + i * (int64_t)sizeof word, sizeof word);
        sum += checksum_share(word, (uint64_t)positions.first + (uint64_t)i);
    }
    return sum;
}

uint64_t text_checksum(const char *text, uint64_t position) {
    uint64_t sum = 0;
    for (const char *letter = text; *letter; letter++)
        sum += checksum_share((unsigned char)*letter, position++);
    return sum;
}

Status wrong_checksum(const Hdf5Reader *file) {
    return failure(EXIT_SYSTEM, "%s is damaged: its checksum is wrong", file->path.text);
}

/* A record's name gives the position of its values, so the records may come in any order. */
static uint64_t checksum_of(const RecordStore *store) {
    uint64_t sum = 0;
    for (const Record *record = store->first; record; record = record->next)
        sum += words_checksum(record->value,
                              (Range){(int64_t)text_checksum(record->name, 0), record->count});
    return sum;
}

void stored_records_write(Hdf5Writer *file, const RecordStore *store) {
    const uint64_t checksum = checksum_of(store);
    hdf5_write_array(file, "records/checksum", HDF5_INT64, (Shape){1, {1}}, &checksum);
    for (const Record *record = store->first; record; record = record->next)
        hdf5_write_attribute(file, "records", record->name, HDF5_DOUBLE,
                             (Shape){record->count > 1, {record->count}}, record->value);
}

static herr_t read_record(hid_t group, const char *name, const H5A_info_t *info, void *store) {
    const hsize_t count = info->data_size / sizeof(double);
    if (count > MOST_VALUES)
        return -1;
    Record *record = record_store_add(store, name, (int)count);
    const Hdf5Reader within = {.id = group};
    return failed(hdf5_read_attribute(&within, name, HDF5_DOUBLE, record->count, record->value))
               ? -1
               : 0;
}

Status stored_records_read(const Hdf5Reader *file, RecordStore *store) {
    uint64_t checksum = 0;
    TRY(hdf5_read_planes(file, "records/checksum", HDF5_INT64, (Shape){1, {1}}, (Range){0, 1},
                         &checksum));
    /* In any other order HDF5 first builds a table, and may crash if the file is damaged. */
    if (H5Aiterate_by_name(file->id, "records", H5_INDEX_NAME, H5_ITER_NATIVE, NULL, read_record,
                           store, H5P_DEFAULT) < 0)
        return hdf5_unreadable(file, "records");
    return checksum == checksum_of(store) ? SUCCESS : wrong_checksum(file);
}
