/* The case as the program gave it. A resolved case has dropped the keys that had no effect, so one
 * that gains a section is read again from here. Not collective. */
#pragma once

#include "case/case.h"
#include "include/whorl.h"

/* Start from zeros. */
typedef struct {
    char *path; /* or NULL */
    char *text;
    int overrides;
    char **override;
} CaseSource;

/* Reads any file, and copies the rest. case_source_free() is safe after a failure. */
Status case_source_take(CaseSource *source, const WhorlOptions *options);
void case_source_free(CaseSource *source);

/* As case_parse_open_ended(), with `count` further overrides. */
Status case_source_parse(const CaseSource *source, int count, char *const further[], Case *out,
                         Status *endless);
