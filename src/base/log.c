#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/message.h"

#define WARNING_LABEL "warning: "

/* Whether the line is new. */
static bool remember(Log *log, LineKind kind, const char *line) {
    char *known = log->warnings;
    for (; *known; known += strlen(known) + 1)
        if (strcmp(known + 1, line) == 0)
            return false;
    if (strlen(line) + 2 < (size_t)(log->warnings + LOG_MEMORY_SIZE - known))
        sprintf(known, "%c%s", kind, line);
    if (log->record)
        log->record(log->record_context, kind, line);
    return true;
}

void log_line(Log *log, LineKind kind, const char *format, ...) {
    if (!log || !log->write)
        return;
    char labelled[sizeof WARNING_LABEL + LOG_LINE_SIZE] = WARNING_LABEL;
    char *line = labelled + strlen(WARNING_LABEL);
    va_list arguments;
    va_start(arguments, format);
    message_format(line, LOG_LINE_SIZE, format, arguments);
    va_end(arguments);
    if (kind >= LINE_WARNING && !remember(log, kind, line))
        return;
    log->kind = kind;
    if (kind == LINE_WARNING_AMONG_NOTES)
        log->write(log->context, false, labelled);
    else
        log->write(log->context, kind >= LINE_WARNING, line);
}

void log_record_with(Log *log, LogRecorder *record, void *context) {
    if (!log)
        return;
    log->record = record;
    log->record_context = context;
    for (const char *known = log->warnings; *known; known += strlen(known) + 1)
        record(context, (LineKind)*known, known + 1);
}

void log_repeat_warnings(Log *log) {
    if (!log || !log->warnings[0])
        return;
    log_note(log, "\nwarnings of this run:");
    for (const char *known = log->warnings; *known; known += strlen(known) + 1)
        log_note(log, "  %s", known + 1);
}
