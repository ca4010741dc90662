/* The case as the program gave it. A resolved case has dropped the keys that had no effect, so one
 * that gains a section is read again from here. Not collective. */
#pragma once

#include "case/campaign.h"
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

CaseSource case_source_copy(const CaseSource *source);
void case_source_add(CaseSource *source, const char *override);

/* As campaign_parse(). */
Status case_source_parse(const CaseSource *source, Campaign *out, Status *endless);
