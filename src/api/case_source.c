#include "api/case_source.h"

#include <stdlib.h>

#include "base/memory.h"
#include "case/encoding.h"
#include "case/text.h"

Status case_source_take(CaseSource *source, const WhorlOptions *options) {
    const int count = options->override_count;
    if (count < 0)
        return failure(EXIT_BAD_INPUT, "override_count is %d", count);
    source->override = allocate(count, sizeof *source->override);
    for (int i = 0; i < count; i++) {
        if (!options->overrides || !options->overrides[i])
            return failure(EXIT_BAD_INPUT, "override %d of %d is NULL", i + 1, count);
        source->override[source->overrides++] = text_copy(options->overrides[i]);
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
}

Status case_source_parse(const CaseSource *source, int count, char *const further[], Case *out,
                         Status *endless) {
    const int own = source->overrides;
    char **all = allocate(own + count, sizeof *all);
    for (int i = 0; i < own + count; i++)
        all[i] = i < own ? source->override[i] : further[i - own];
    const Status status =
        case_parse_open_ended(source->path, source->text, own + count, all, out, endless);
    free((void *)all);
    return status;
}
