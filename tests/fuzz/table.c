/* Any bytes give a one-line refusal, or rows of finite numbers in the order of their lines. */
#include <stdlib.h>
#include <string.h>

#include "case/encoding.h"
#include "fuzz/fuzzer.h"
#include "io/input/table.h"

static void demand_one_line(void *context, bool is_warning, const char *line) {
    (void)context;
    if (!is_warning || strchr(line, '\n'))
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    char *text = NULL;
    if (failed(decode_text("table", bytes, (int64_t)size, &text)))
        return 0;
    Table table;
    static Log log;
    log = (Log){.write = demand_one_line};
    const TableRequest request = {2 + (int64_t)(size % 3), "column", "k", "E", .log = &log};
    const Status status = table_parse("table", text, &request, &table);
    if (failed(status) ? strchr(status.message, '\n') != NULL : table.rows == 0)
        abort();
    for (int64_t i = 0; i < table.rows; i++)
        if (!isfinite(table.x[i]) || !isfinite(table.y[i]) ||
            table.line[i] <= (i > 0 ? table.line[i - 1] : 0))
            abort();
    table_free(&table);
    free(text);
    return 0;
}
