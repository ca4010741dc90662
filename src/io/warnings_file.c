#include "io/warnings_file.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/files.h"

#define EARLIER_ONES_UNKNOWN "any warnings from before the run was resumed were not recorded"

static Path path_in(const Case *settings) {
    return path_of("%s/whorl-warnings.txt", settings->output.directory);
}

/* The 2 of "scalar2" follows no space, and so is part of a name. */
static const char *after_next_token(const char *text) {
    char *end = NULL;
    if (text[0] != ' ' || !isdigit((unsigned char)text[1]))
        return text + 1;
    (void)strtod(text, &end);
    return end;
}

/* An unbroken run says once that it is under-resolved "at t = 2", and a resumed one says it again
 * with other numbers. Any other warning is a repeat only if it is the same to the letter. */
static bool repeats(LineKind kind, const char *line, const char *earlier) {
    if (kind != LINE_RECURRING_WARNING)
        return strcmp(line, earlier) == 0;
    while (*line && *line == *earlier) {
        line = after_next_token(line);
        earlier = after_next_token(earlier);
    }
    return *line == *earlier;
}

static void append_whole_or_nothing(int descriptor, const char *text) {
    const off_t end = lseek(descriptor, 0, SEEK_END);
    if (end < 0)
        return;
    if (file_write_at(descriptor, text, (int64_t)strlen(text), end) == 0 ||
        ftruncate(descriptor, end) == 0)
        (void)file_sync(descriptor);
}

static void record(void *settings, LineKind kind, const char *warning) {
    FILE *file = fopen(path_in(settings).text, "a+");
    if (!file)
        return;
    char line[LOG_LINE_SIZE + 2], earlier[LOG_LINE_SIZE + 2] = "\n";
    snprintf(line, sizeof line, "\n%s\n", warning); /* the first ends a line that a crash tore */
    for (char *letter = line + 1; letter[1]; letter++)
        if (*letter == '\n') /* as a path may hold */
            *letter = ' ';
    bool known = false;
    rewind(file);
    while (!known && fgets(earlier, sizeof earlier, file))
        known = repeats(kind, line + 1, earlier);
    if (!known)
        append_whole_or_nothing(fileno(file), strchr(earlier, '\n') ? line + 1 : line);
    fclose(file);
}

void warnings_file_open(Log *log, Case *settings, bool resumed) {
    if (!log)
        return;
    const Path path = path_in(settings);
    if (!resumed) {
        unlink(path.text); /* so that no old warning outlasts a failure of the next line */
        (void)file_replace(path.text, "");
    } else if (!path_exists(path.text)) {
        record(settings, LINE_WARNING, EARLIER_ONES_UNKNOWN);
    }
    log_record_with(log, record, settings);
}

void warnings_file_close(Log *log) {
    if (!log || !log->record)
        return;
    log_record_with(log, record, log->record_context);
    log->record = NULL;
}
