#include "app/help.h"

#include <stdio.h>
#include <string.h>

#include "case/value.h"

enum { LINE_WIDTH = 80, INDENT = 6 };

static const char exit_statuses[] =
    "Exit status:\n"
    "  0   done\n"
    "  2   bad input; nothing was written\n"
    "  3   the solution blew up; earlier outputs and checkpoints are intact\n"
    "  4   a file could not be read or written, or memory ran out\n"
    "  75  stopped early with a checkpoint; the same command continues\n";

static const char key_syntax[] =
    "Keys and their defaults. In the case file, write key = value under [section]; on\n"
    "the command line, section.key=value, or section.key=default to undo the file's\n"
    "value. Numbers may be written 1e-3, 1d-3, 1/1600 or 2pi.\n";

/* A key's help, with its choices or range and when it applies. */
static void describe(const Key *key, char text[VALUE_TEXT_SIZE]) {
    char *end = stpcpy(text, key->help);
    if (key->choices) {
        char choices[VALUE_TEXT_SIZE];
        value_list_choices(key, choices);
        end = stpcpy(stpcpy(end, key->kind == VALUE_SET ? " Any of " : " One of "), choices);
        end = stpcpy(end, ".");
    }
    if (key->applies)
        sprintf(end, " Only with %s.", key->applies->text);
}

static void print_wrapped(const char *text) {
    while (*text) {
        size_t length = strnlen(text, LINE_WIDTH - INDENT);
        while (text[length] && text[length] != ' ')
            length--;
        printf("%*s%.*s\n", INDENT, "", (int)length, text);
        text += length + (text[length] == ' ');
    }
}

static void print_keys(void) {
    printf("\n%s", key_syntax);
    for (const Key *key = case_keys; key < case_keys + case_key_count; key++) {
        if (key_opens_section(key))
            printf("\n[%s]\n", key->section);
        if (key->preset)
            printf("  %s = %s\n", key->name, key->preset);
        else if (key->otherwise)
            printf("  %s (default: %s)\n", key->name, key->otherwise);
        else
            printf("  %s (required)\n", key->name);
        char text[VALUE_TEXT_SIZE];
        describe(key, text);
        print_wrapped(text);
    }
}

static void print_markdown_row(const Key *key) {
    static const char *const on_resume[] = {
        [RESUME_KEEPS] = "fixed", [RESUME_MAY_CHANGE] = "free", [RESUME_MAY_MOVE] = "may move"};
    printf("| `%s` | ", key->name);
    if (key->preset)
        printf("`%s`", key->preset);
    else
        printf("%s", key->otherwise ? key->otherwise : "**required**");
    printf(" | %s | %s | ", key->bounds ? key->bounds->text : "", on_resume[key->resume]);
    char text[VALUE_TEXT_SIZE];
    describe(key, text);
    for (const char *at = text; *at; at++)
        printf(*at == '|' || *at == '<' ? "\\%c" : "%c", *at);
    printf(" |\n");
}

void help_print_keys_as_markdown(void) {
    for (const Key *key = case_keys; key < case_keys + case_key_count; key++) {
        if (key_opens_section(key))
            printf("\n### [%s]\n\n| key | default | range | on resume | meaning |\n"
                   "| --- | --- | --- | --- | --- |\n",
                   key->section);
        print_markdown_row(key);
    }
}

void help_print_overview(const Command commands[], int count) {
    printf("Whorl simulates incompressible turbulence in a periodic box.\n\nCommands:\n");
    for (int i = 0; i < count; i++) {
        printf("  whorl %s %s\n", commands[i].name, commands[i].arguments);
        print_wrapped(commands[i].summary);
    }
    printf("  whorl COMMAND --help\n  whorl --version\n\n%s", exit_statuses);
    print_keys();
}

void help_print_command(const Command *command) {
    printf("Usage: whorl %s %s\n\n%s\n\n%s", command->name, command->arguments, command->summary,
           command->details);
    if (command->print_options)
        command->print_options();
    if (command->takes_keys)
        print_keys();
}
