/* Picks the command, and reports how it ended. */
#include <errno.h>
#include <hdf5.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "advice/mpi_setup.h"
#include "app/commands.h"
#include "app/derive_options.h"
#include "app/help.h"
#include "app/launcher.h"
#include "app/terminal.h"
#include "base/memory.h"
#include "base/team.h"
#include "case/text.h"

static const Command commands[] = {
    {"run", command_run, .uses_mpi = true, .takes_keys = true,
     .arguments = "CASE.ini [section.key=value ...] [--overwrite]",
     .summary = "Runs the case, or resumes it from its checkpoint.",
     .details = "Start it with mpirun or srun for several ranks. After any stop, the same command\n"
                "continues the run.\n\n"
                "  --overwrite  discard the results in the output folder, and start again\n"},
    {"check", command_check, .takes_keys = true,
     .arguments = "CASE.ini [section.key=value ...] [--ranks P]",
     .summary = "Validates the case, and prints its resolution and the memory and disk it needs.",
     .details = "It allocates no field and writes no file, so it is safe on a login node.\n\n"
                "  --ranks P    the number of ranks to plan for\n"},
    {"bench", command_bench, .uses_mpi = true, .takes_keys = true,
     .arguments = "[section.key=value ...] [--no-baseline] [--paced]",
     .summary = "Times a step beside the baseline, nine FFTW-MPI transforms.",
     .details = "The case is Taylor-Green on 256^3 points with a fixed step, unless keys say\n"
                "otherwise. The last lines are seconds_per_step, baseline_seconds, speedup and\n"
                "bytes_per_point, each with its value.\n\n"
                "  --no-baseline  time the step alone\n"
                "  --paced        take one short turn, and another for each line of input, up to\n"
                "                 1000; each prints `turn` and the seconds of a step and of any\n"
                "                 baseline\n"},
    {"derive", command_derive, .print_options = derive_options_print,
     .arguments = "TABLE --modes N --method M [options]",
     .summary = "Prints the derivative of one periodic line on uneven points.",
     .details = "It reads columns x and f, and prints columns x and df/dx; other lines start\n"
                "with #. The exit status is 3 if the fit has not converged.\n\n"},
};

static void report(Status status) {
    if (status.code == EXIT_STOPPED && status.message[0])
        printf("%s\n", status.message);
    fflush(stdout);
    if (failed(status) && status.code != EXIT_STOPPED)
        fprintf(stderr, "whorl: %s\n", status.message);
}

static Status run_while_memory_lasts(const Command *command, int argc, char **argv, int ranks) {
    Rescue rescue;
    Status status;
    rescue_begin(&rescue);
    if (setjmp(rescue.point) == 0)
        status = command->run(argc, argv);
    else
        status = rescue_status(ranks);
    rescue_end(&rescue);
    if (status.code == EXIT_ALONE) {
        report(status);
        MPI_Abort(MPI_COMM_WORLD, EXIT_SYSTEM);
    }
    return status;
}

static ExitCode run_on_every_rank(const Command *command, int argc, char **argv) {
    int threading = 0;
    launcher_do_without_if_absent();
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading);
    const Team team = team_of(MPI_COMM_WORLD);
    if (command->run != command_run) /* whose solver warns, and keeps a record of it */
        mpi_setup_warn_of_foreign_launcher(&(Log){.write = terminal_write});
    const Status status = team_agree(&team, run_while_memory_lasts(command, argc, argv, team.size));
    if (team.rank == 0)
        report(status);
    MPI_Barrier(team.comm); /* a launcher ends all ranks when the first one exits with a failure */
    MPI_Finalize();
    return status.code;
}

static const Command *find_command(const char *name) {
    for (int i = 0; i < LENGTH_OF(commands); i++)
        if (strcmp(name, commands[i].name) == 0)
            return &commands[i];
    return NULL;
}

static Status unknown_command(const char *name) {
    if (strcasestr(name, ".ini"))
        return failure(EXIT_BAD_INPUT, "a command comes first, as in `whorl run %s`", name);
    Suggestion suggestion = {.typed = name};
    suggestion_offer(&suggestion, "--version");
    suggestion_offer(&suggestion, "--help");
    for (int i = 0; i < LENGTH_OF(commands); i++)
        suggestion_offer(&suggestion, commands[i].name);
    if (suggestion.best)
        return failure(EXIT_BAD_INPUT, "unknown command \"%s\"; did you mean \"%s\"?", name,
                       suggestion.best);
    return failure(EXIT_BAD_INPUT, "unknown command \"%s\"; `whorl --help` lists them", name);
}

static bool asks_for_help(int argc, char **argv) {
    for (int i = 1; i < argc; i++)
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0)
            return true;
    return false;
}

static Status run_alone(const Command *command, int argc, char **argv) {
    if (argc < 2)
        return failure(EXIT_BAD_INPUT, "name a command, as in `whorl run CASE.ini`; "
                                       "`whorl --help` lists them");
    if (command && asks_for_help(argc, argv))
        help_print_command(command);
    else if (command)
        TRY(run_while_memory_lasts(command, argc - 2, argv + 2, 1));
    else if (asks_for_help(argc, argv) || strcmp(argv[1], "help") == 0)
        help_print_overview(commands, LENGTH_OF(commands));
    else if (strcmp(argv[1], "--help=markdown") == 0)
        help_print_keys_as_markdown();
    else if (strcmp(argv[1], "--version") == 0)
        printf("whorl %s (%s precision)\n", WHORL_VERSION, REAL_NAME);
    else
        return unknown_command(argv[1]);
    if (fflush(stdout) != 0 || ferror(stdout))
        return failure(EXIT_SYSTEM, "cannot write to standard output: %s", strerror(errno));
    return SUCCESS;
}

/* The command has HDF5 to itself. Started before MPI, HDF5 does not shut itself down in
 * MPI_Finalize(), where it crashes on a file that it once failed to close. */
static void start_hdf5(void) {
    setenv("HDF5_USE_FILE_LOCKING", "FALSE",
           1); /* or the user's would overrule hdf5_file_access() */
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

int main(int argc, char **argv) {
    const Command *command = argc > 1 ? find_command(argv[1]) : NULL;
    start_hdf5();
    if (command && command->run == command_run)
        command_run_catch_signals(); /* before MPI, which can take long to start */
    if (command && command->uses_mpi && !asks_for_help(argc, argv))
        return (int)run_on_every_rank(command, argc - 2, argv + 2);
    if (!launcher_says_first())
        return EXIT_DONE;
    const Status status = run_alone(command, argc, argv);
    report(status);
    return (int)status.code;
}
