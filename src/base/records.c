#include "base/records.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

Record *record_store_add(RecordStore *store, const char *name, int count) {
    Record *record = allocate(1, sizeof *record + (size_t)count * sizeof(double));
    snprintf(record->name, sizeof record->name, "%s", name);
    record->count = count;
    record->next = store->first;
    store->first = record;
    return record;
}

void record_store_destroy(RecordStore *store) {
    while (store->first) {
        Record *record = store->first;
        store->first = record->next;
        free(record);
    }
}

static Record *find(const RecordStore *store, const char *name) {
    Record *record = store->first;
    while (record && strcmp(record->name, name) != 0)
        record = record->next;
    return record;
}

Records records_to_save(RecordStore *store) {
    return (Records){.store = store};
}

Records records_to_restore(RecordStore *store) {
    return (Records){.store = store, .restoring = true};
}

static void append(char name[RECORD_NAME_SIZE], const char *more) {
    const size_t length = strlen(name);
    assert(length + strlen(more) < RECORD_NAME_SIZE);
    snprintf(name + length, RECORD_NAME_SIZE - length, "%s", more);
}

Records records_within(Records records, const char *name) {
    append(records.prefix, name);
    append(records.prefix, ".");
    return records;
}

void record_numbers(Records records, const char *name, double *first, int count, size_t stride) {
    append(records.prefix, name);
    Record *record = records.restoring ? find(records.store, records.prefix)
                                       : record_store_add(records.store, records.prefix, count);
    for (int i = 0; record && i < count && i < record->count; i++) {
        char *own = (char *)first + (size_t)i * stride;
        if (records.restoring)
            memcpy(own, &record->value[i], sizeof(double));
        else
            memcpy(&record->value[i], own, sizeof(double));
    }
}

void record_number(Records records, const char *name, double *value) {
    record_numbers(records, name, value, 1, sizeof *value);
}

void record_integer(Records records, const char *name, int64_t *value) {
    double number = (double)*value;
    record_number(records, name, &number);
    *value = (int64_t)number;
}
