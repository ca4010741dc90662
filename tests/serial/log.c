#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "base/status.h"
#include "support/test.h"

static void write_to_stream(void *stream, bool is_warning, const char *line) {
    fprintf(stream, "%s%s;", is_warning ? "!" : "", line);
}

TEST(a_warning_is_given_once_and_repeated_as_a_note) {
    char text[256] = "";
    FILE *stream = fmemopen(text, sizeof text, "w");
    Log log = {.write = write_to_stream, .context = stream};
    log_repeat_warnings(&log);
    for (int i = 0; i < 3; i++)
        log_warning(&log, "number %d", i % 2);
    log_warning(NULL, "on another rank");
    log_repeat_warnings(&log);
    ASSERT(fclose(stream) == 0);
    ck_assert_str_eq(text, "!number 0;!number 1;\nwarnings of this run:;  number 0;  number 1;");
}

static void count_lines(void *count, bool is_warning, const char *line) {
    (void)is_warning, (void)line;
    ++*(int *)count;
}

TEST(a_full_log_goes_on_warning) {
    int count = 0;
    Log log = {.write = count_lines, .context = &count};
    for (int i = 0; i < 1000; i++)
        log_warning(&log, "%0*d", 3 + i % 97, i);
    ASSERT(count == 1000 && log.warnings[LOG_MEMORY_SIZE - 1] == '\0');
}

TEST(a_message_holds_no_half_of_a_character) {
    const char *text = "a\xC3\xA9\xE2\x82\xAC\xF0\x9F\x8C\x80"; /* of 1, 2, 3 and 4 bytes */
    ck_assert_str_eq(failure(EXIT_BAD_INPUT, "%s", text).message, text);
    ck_assert_str_eq(failure(EXIT_BAD_INPUT, "%.2s!", text).message, "a?!");
    ck_assert_str_eq(failure(EXIT_BAD_INPUT, "%.5s", text).message, "a\xC3\xA9??");
    ck_assert_str_eq(failure(EXIT_BAD_INPUT, "%.3s\xC3\xA9", text + 6).message, "???\xC3\xA9");
}
