/* The offset of a sheared box, as an initial file has it. */
#pragma once

#include "case/case.h"
#include "io/hdf5_reader.h"

/* 0 if the file has none. Fails if the case has no shear, and the field is not periodic. */
Status initial_shear_offset(const Hdf5Reader *file, const Case *settings, double *offset);
