/* `whorl run` and `whorl check`, which know the solver only through whorl.h. */
#include <signal.h>
#include <stddef.h>

#include "app/arguments.h"
#include "app/commands.h"
#include "app/terminal.h"
#include "include/whorl.h"

static volatile sig_atomic_t caught_signal; // NOLINT(*-avoid-non-const-global-variables)

static void catch_signal(int number) {
    caught_signal = number;
}

void command_run_catch_signals(void) {
    const struct sigaction catching = {.sa_handler = catch_signal, .sa_flags = SA_RESTART};
    const struct sigaction ignoring = {.sa_handler = SIG_IGN};
    sigaction(SIGTERM, &catching, NULL);
    sigaction(SIGINT, &catching, NULL);
    sigaction(SIGUSR1, &catching, NULL);
    sigaction(SIGXFSZ, &ignoring, NULL);
    sigaction(SIGPIPE, &ignoring, NULL);
}

static int signal_so_far(void *context) {
    (void)context;
    return caught_signal;
}

static WhorlOptions options_of(const Arguments *arguments) {
    return (WhorlOptions){.path = arguments->case_path,
                          .overrides = (const char *const *)arguments->overrides,
                          .override_count = arguments->override_count,
                          .log = terminal_write,
                          .interrupted = signal_so_far};
}

static Status status_of(WhorlStatus status) {
    return failure((ExitCode)status.code, "%s", status.message);
}

Status command_run(int argc, char **argv) {
    Arguments arguments;
    TRY(arguments_parse("run", TAKES_CASE | TAKES_OVERWRITE, argc, argv, &arguments));
    const WhorlOptions options = options_of(&arguments);
    Whorl *solver = NULL;
    TRY(status_of(whorl_create(MPI_COMM_WORLD, &options, &solver)));
    const WhorlStatus status = whorl_run(solver, arguments.overwrite);
    if (status.code != WHORL_ALONE)
        whorl_destroy(solver);
    return status_of(status);
}

Status command_check(int argc, char **argv) {
    Arguments arguments;
    TRY(arguments_parse("check", TAKES_CASE | TAKES_RANKS, argc, argv, &arguments));
    const WhorlOptions options = options_of(&arguments);
    return status_of(whorl_check(&options, arguments.ranks > 0 ? arguments.ranks : 1));
}
