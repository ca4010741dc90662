/* Records in a file: each is an attribute of the group /records, which also holds their checksum.
 * Nothing here is collective. */
#pragma once

#include "base/records.h"
#include "io/hdf5_reader.h"
#include "io/hdf5_writer.h"

void stored_records_write(Hdf5Writer *file, const RecordStore *store);

/* Adds all that the file has to an empty store, which must be destroyed even after a failure. */
Status stored_records_read(const Hdf5Reader *file, RecordStore *store);

/* Of words of 64 bits, of any type, that have these positions in a checksum. */
uint64_t words_checksum(const void *words, Range positions);

/* Of a text whose first letter has this position among the words of a checksum. */
uint64_t text_checksum(const char *text, uint64_t position);

/* The failure for a file that does not match one of its checksums. */
Status wrong_checksum(const Hdf5Reader *file);
