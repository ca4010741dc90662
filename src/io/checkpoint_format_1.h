/* The checkpoints of releases 1.0.0 to 1.3.0, which had no records. */
#pragma once

#include "base/records.h"
#include "io/hdf5_reader.h"
#include "physics/model.h"

/* Checks the file's numbers and its case against their checksums, and saves the numbers under the
 * names that format 2 gave them. Not collective. */
Status checkpoint_format_1_read(const Hdf5Reader *file, const char *case_text, const Model *model,
                                RecordStore *store);
