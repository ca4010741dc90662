#include "api/case_source.h"

#include <stdlib.h>

#include "base/memory.h"
#include "case/encoding.h"
#include "case/text.h"

Status case_source_take(CaseSource *source, const WhorlOptions *options) {
    const int count = options->override_count;
    if (count < 0)
        return failure(EXIT_BAD_INPUT, "override_count is %d", count);
    for (int i = 0; i < count; i++) {
        if (!options->overrides || !options->overrides[i])
            return failure(EXIT_BAD_INPUT, "override %d of %d is NULL", i + 1, count);
        case_source_add(source, options->overrides[i]);
    }
    if (!options->path) {
        source->text = text_copy(options->text ? options->text : "");
        return SUCCESS;
    }
    source->path = text_copy(options->path);
    return read_text_file(source->path, "case file", CASE_FILE_LIMIT, &source->text);
}

void case_source_free(CaseSource *source) {
    for (int i = 0; i < source->overrides; i++)
        free(source->override[i]);
    free((void *)source->override);
    free(source->text);
    free(source->path);
    *source = (CaseSource){0};
}

CaseSource case_source_copy(const CaseSource *source) {
    CaseSource copy = {source->path ? text_copy(source->path) : NULL,
                       .text = text_copy(source->text ? source->text : "")};
    for (int i = 0; i < source->overrides; i++)
        case_source_add(&copy, source->override[i]);
    return copy;
}

void case_source_add(CaseSource *source, const char *override) {
    char **all = allocate(source->overrides + 1, sizeof *all);
    for (int i = 0; i < source->overrides; i++)
        all[i] = source->override[i];
    all[source->overrides++] = text_copy(override);
    free((void *)source->override);
    source->override = all;
}

Status case_source_parse(const CaseSource *source, Campaign *out, Status *endless) {
    return campaign_parse(source->path, source->text, source->overrides, source->override, out,
                          endless);
}
