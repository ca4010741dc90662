/* Named numbers that outlive a run, as in a checkpoint. Their owner lists them in one function,
 * which serves both for saving and for restoring:
 *
 *     void clock_records(Records records, Clock *clock) {
 *         record_integer(records, "step", &clock->step);
 *         record_number(records, "time", &clock->time);
 *     }
 *
 * A number that was not saved keeps its value, and one that nobody lists is ignored. So members may
 * come and go without a new format. A record whose meaning changes needs a new name. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { RECORD_NAME_SIZE = 96 };

typedef struct Record {
    struct Record *next;
    char name[RECORD_NAME_SIZE];
    int count;
    double value[];
} Record;

/* Start from zeros. */
typedef struct {
    Record *first;
} RecordStore;

/* A new record of zeros. */
Record *record_store_add(RecordStore *store, const char *name, int count);
void record_store_destroy(RecordStore *store);

/* What an owner sees of a store. */
typedef struct {
    RecordStore *store;
    bool restoring;
    char prefix[RECORD_NAME_SIZE];
} Records;

Records records_to_save(RecordStore *store);
Records records_to_restore(RecordStore *store);

/* Those whose names go on with `name` and a dot. */
Records records_within(Records records, const char *name);

void record_number(Records records, const char *name, double *value);
void record_integer(Records records, const char *name, int64_t *value); /* exact up to 2^53 */

/* `count` numbers that lie `stride` bytes apart. If another count was saved, the first ones serve.
 */
void record_numbers(Records records, const char *name, double *first, int count, size_t stride);

/* A whole array of numbers, and one member of each struct in an array. */
#define RECORD_ARRAY(records, name, array)                                                         \
    record_numbers(records, name, array, sizeof(array) / sizeof(double), sizeof(double))
#define RECORD_EACH(records, name, array, member)                                                  \
    record_numbers(records, name, &(array)[0].member, sizeof(array) / sizeof((array)[0]),          \
                   sizeof((array)[0]))
