/* Any bytes give a one-line refusal, or a case whose resolved text parses back to itself. The last
 * line is tried as an override too. */
#include <stdlib.h>
#include <string.h>

#include "case/case.h"
#include "case/encoding.h"
#include "fuzz/fuzzer.h"

static void try_case(const char *text, int override_count, char *override) {
    Case first, second;
    const Status status = case_parse("cases/a.ini", text, override_count, &override, &first);
    if (failed(status)) {
        if (status.code != EXIT_BAD_INPUT || !status.message[0] || strchr(status.message, '\n'))
            abort();
        return;
    }
    char *resolved = case_format(&first);
    if (failed(case_parse("case.ini", resolved, 0, NULL, &second)) ||
        failed(case_check_resumable(&first, &second)))
        abort();
    char *again = case_format(&second);
    if (strcmp(resolved, again) != 0)
        abort();
    free(again);
    free(resolved);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    char *text = NULL;
    if (failed(decode_text("a.ini", bytes, (int64_t)size, &text)))
        return 0;
    try_case(text, 0, NULL);
    char *last_break = strrchr(text, '\n');
    if (last_break) {
        *last_break = '\0';
        try_case(text, 1, last_break + 1);
    }
    free(text);
    return 0;
}
