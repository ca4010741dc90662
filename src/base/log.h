/* Where notes and warnings go: to a function of the caller's, since the library never prints.
 * Every call does nothing given NULL, which is the Log of all ranks but the first. */
#pragma once

#include <stdbool.h>

/* `line` has no newline at its end, and lasts only until the function returns. */
typedef void LogFunction(void *context, bool is_warning, const char *line);

/* Keeps a warning for later readers, as in a file. */
typedef void LogRecorder(void *context, const char *warning);

enum { LOG_LINE_SIZE = 2048, LOG_MEMORY_SIZE = 8 * LOG_LINE_SIZE };

/* Set the first two members, and start the rest from zeros. */
typedef struct {
    LogFunction *write; /* or NULL, for silence */
    void *context;
    LogRecorder *record; /* or NULL */
    void *record_context;
    char warnings[LOG_MEMORY_SIZE]; /* the earliest, end to end, each with its terminating zero */
} Log;

/* A format that begins with "\n" sets its line apart from the one before. */
__attribute__((format(printf, 2, 3))) void log_note(Log *log, const char *format, ...);

/* Says nothing if the log has given this very warning before. */
__attribute__((format(printf, 2, 3))) void log_warning(Log *log, const char *format, ...);

/* A warning that belongs to a description, and goes where its notes go. */
void log_warning_among_notes(Log *log, const char *line);

/* Hands `record` the warnings so far, and from now on each new one. */
void log_record_with(Log *log, LogRecorder *record, void *context);

/* Gives the warnings so far once more, as notes, for the reader of the end of a long log. */
void log_repeat_warnings(Log *log);
