#include "base/records.h"
#include "support/test.h"

typedef struct {
    int64_t count;
    struct {
        double kept, other;
    } pair[3];
} Owner;

static void owner_records(Records records, Owner *owner) {
    record_integer(records, "count", &owner->count);
    RECORD_EACH(records, "kept", owner->pair, kept);
}

TEST(each_owner_gets_back_what_it_listed_and_no_more) {
    RecordStore store = {0};
    Owner saved[2] = {{(INT64_C(1) << 53) - 1, {{1, 2}, {3, 4}, {5, 6}}},
                      {-7, {{0.1, 8}, {INFINITY, 8}, {-1e-300, 8}}}};
    const char *const names[2] = {"scalar", "scalar2"};
    for (int i = 0; i < 2; i++)
        owner_records(records_within(records_to_save(&store), names[i]), &saved[i]);
    for (int i = 0; i < 2; i++) {
        Owner found = {0};
        owner_records(records_within(records_to_restore(&store), names[i]), &found);
        ASSERT(found.count == saved[i].count);
        for (int j = 0; j < LENGTH_OF(found.pair); j++)
            ASSERT(found.pair[j].kept == saved[i].pair[j].kept && found.pair[j].other == 0);
    }
    record_store_destroy(&store);
}

TEST(a_number_that_was_not_saved_keeps_its_value) {
    RecordStore store = {0};
    double saved[2] = {1, 2}, longer[3] = {9, 9, 9}, shorter[2] = {9, 9}, absent = 9;
    RECORD_ARRAY(records_to_save(&store), "list", saved);
    const Records records = records_to_restore(&store);
    RECORD_ARRAY(records, "list", longer);
    record_number(records, "list", shorter);
    record_number(records, "lis", &absent);
    ASSERT(longer[0] == 1 && longer[1] == 2 && longer[2] == 9);
    ASSERT(shorter[0] == 1 && shorter[1] == 9 && absent == 9);
    record_store_destroy(&store);
}
