/* What --help prints. */
#pragma once

#include "base/status.h"

typedef struct {
    const char *name;
    Status (*run)(int argc, char **argv);
    bool uses_mpi, takes_keys;
    const char *arguments, *summary; /* one line each */
    const char *details;             /* whole lines of up to 80 columns */
    void (*print_options)(void);     /* after the details; may be NULL */
} Command;

void help_print_overview(const Command commands[], int count);
void help_print_command(const Command *command);

/* Every key with its default, as the tables of docs/keys.md. */
void help_print_keys_as_markdown(void);
