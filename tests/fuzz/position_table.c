/* Any bytes give a one-line refusal, or rows of three finite numbers. */
#include <stdlib.h>
#include <string.h>

#include "case/encoding.h"
#include "fuzz/fuzzer.h"
#include "io/input/position_table.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    char *text = NULL;
    if (failed(decode_text("table", bytes, (int64_t)size, &text)))
        return 0;
    PositionTable table;
    const Status status = position_table_parse("table", text, NULL, &table);
    if (failed(status) ? strchr(status.message, '\n') != NULL : table.rows == 0)
        abort();
    for (int64_t i = 0; i < AXES * table.rows; i++)
        if (!isfinite(table.xyz[i]))
            abort();
    free(table.xyz);
    free(text);
    return 0;
}
