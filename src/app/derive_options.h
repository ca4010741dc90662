/* The command line of `whorl derive`. */
#pragma once

#include "base/numbers.h"
#include "base/status.h"

typedef enum { DERIVE_MIN_NORM, DERIVE_FOCUSS, DERIVE_MAPPED, DERIVE_METHODS } DeriveMethod;

extern const char *const derive_method_names[DERIVE_METHODS];

enum { DERIVE_UNSET = -1 };

typedef struct {
    const char *path, *start_path; /* these point into argv; the second may be NULL */
    DeriveMethod method;
    double length, tolerance;
    int64_t column, passes, iterations;
    int64_t modes, precondition; /* or DERIVE_UNSET */
} DeriveOptions;

Status derive_options_parse(int argc, char **argv, DeriveOptions *options);

void derive_options_print(void);
