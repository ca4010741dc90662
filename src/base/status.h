/* The outcome of a call: success, or an exit status with the one message that explains it. */
#pragma once

#include <stdbool.h>

typedef enum {
    EXIT_DONE = 0,
    EXIT_BAD_INPUT = 2,
    EXIT_BLOW_UP = 3,
    EXIT_SYSTEM = 4,   /* a file could not be read or written, or memory ran out */
    EXIT_CALLBACK = 5, /* a function of the program that uses whorl.h has failed */
    EXIT_ALONE = 6,    /* memory ran out on this rank, and the others cannot be told */
    EXIT_STOPPED = 75,
} ExitCode;

enum { STATUS_MESSAGE_SIZE = 1020 };

typedef struct {
    ExitCode code;
    char message[STATUS_MESSAGE_SIZE]; /* one line, without "whorl: " or a newline */
    int cause;                         /* the errno value behind EXIT_SYSTEM, or 0 */
} Status;

#define SUCCESS ((Status){.code = EXIT_DONE})

__attribute__((format(printf, 2, 3), warn_unused_result)) Status failure(ExitCode code,
                                                                         const char *format, ...);

static inline Status caused_by(int error, Status status) {
    status.cause = error;
    return status;
}

static inline bool failed(Status status) {
    return status.code != EXIT_DONE;
}

/* Returns a failure to the caller. Before a collective call the ranks must have the same outcome:
 * see team_agree(). */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const Status tried_ = (call);                                                              \
        if (failed(tried_))                                                                        \
            return tried_;                                                                         \
    } while (0)
