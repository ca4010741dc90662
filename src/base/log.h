/* Where notes and warnings go: to a function of the caller's, since the library never prints.
 * Every call does nothing given NULL, which is the Log of all ranks but the first. */
#pragma once

#include <stdbool.h>

/* `line` has no newline at its end, and lasts only until the function returns. */
typedef void LogFunction(void *context, bool is_warning, const char *line);

typedef enum {
    LINE_NOTE,
    LINE_PROGRESS,
    LINE_WARNING,
    LINE_WARNING_AMONG_NOTES,
    LINE_RECURRING_WARNING
} LineKind;

/* Keeps a warning for later readers, as in a file. */
typedef void LogRecorder(void *context, LineKind kind, const char *warning);

enum { LOG_LINE_SIZE = 2048, LOG_MEMORY_SIZE = 8 * LOG_LINE_SIZE };

/* Set the first two members, and start the rest from zeros. */
typedef struct {
    LogFunction *write; /* or NULL, for silence */
    void *context;
    LogRecorder *record; /* or NULL */
    void *record_context;
    LineKind kind;                  /* of the line that `write` is being given */
    char warnings[LOG_MEMORY_SIZE]; /* the earliest, end to end: a kind, a text and a zero */
} Log;

/* A format that begins with "\n" sets its line apart from the one before. A warning is left out if
 * the log has given that very one before. */
__attribute__((format(printf, 3, 4))) void log_line(Log *log, LineKind kind, const char *format,
                                                    ...);

#define log_note(log, ...) log_line(log, LINE_NOTE, __VA_ARGS__)
#define log_warning(log, ...) log_line(log, LINE_WARNING, __VA_ARGS__)

/* Of the flow at some time, which a resumed run may say again with other numbers. */
#define log_recurring_warning(log, ...) log_line(log, LINE_RECURRING_WARNING, __VA_ARGS__)

/* One that belongs to a description, and goes where its notes go. */
#define log_warning_among_notes(log, line) log_line(log, LINE_WARNING_AMONG_NOTES, "%s", line)

/* Hands `record` the warnings so far, and from now on each new one. */
void log_record_with(Log *log, LogRecorder *record, void *context);

/* Gives the warnings so far once more, as notes, for the reader of the end of a long log. */
void log_repeat_warnings(Log *log);
