#include "base/log.h"

#include <stdarg.h>
#include <string.h>

#include "base/message.h"

void log_note(Log *log, const char *format, ...) {
    if (!log || !log->write)
        return;
    char line[LOG_LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    message_format(line, sizeof line, format, arguments);
    va_end(arguments);
    log->write(log->context, false, line);
}

/* Whether the line is new. */
static bool remember(Log *log, const char *line) {
    char *known = log->warnings;
    for (; *known; known += strlen(known) + 1)
        if (strcmp(known, line) == 0)
            return false;
    if (strlen(line) + 1 < (size_t)(log->warnings + LOG_MEMORY_SIZE - known))
        memcpy(known, line, strlen(line) + 1);
    if (log->record)
        log->record(log->record_context, line);
    return true;
}

void log_warning(Log *log, const char *format, ...) {
    if (!log || !log->write)
        return;
    char line[LOG_LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    message_format(line, sizeof line, format, arguments);
    va_end(arguments);
    if (remember(log, line))
        log->write(log->context, true, line);
}

void log_warning_among_notes(Log *log, const char *line) {
    if (log && log->write && remember(log, line))
        log_note(log, "warning: %s", line);
}

void log_record_with(Log *log, LogRecorder *record, void *context) {
    if (!log)
        return;
    log->record = record;
    log->record_context = context;
    for (const char *known = log->warnings; *known; known += strlen(known) + 1)
        record(context, known);
}

void log_repeat_warnings(Log *log) {
    if (!log || !log->warnings[0])
        return;
    log_note(log, "\nwarnings of this run:");
    for (const char *known = log->warnings; *known; known += strlen(known) + 1)
        log_note(log, "  %s", known);
}
