/* The resolved case as text, and what may differ between two of them. */
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "case/value.h"

/* Empty if the resolved text leaves the key out. */
static void resolved_value(const Key *key, const Case *settings, char text[VALUE_TEXT_SIZE]) {
    const bool inherited =
        key->offset == offsetof(Case, run.threads) && settings->run.threads_are_inherited;
    text[0] = '\0';
    if (key_applies(key, settings) && !inherited)
        value_format(key, settings, text);
}

char *case_format(const Case *settings) {
    char *text = allocate(case_key_count + 1, VALUE_TEXT_SIZE), *end = text;
    const char *section = "";
    for (const Key *key = case_keys; key < case_keys + case_key_count; key++) {
        char value[VALUE_TEXT_SIZE];
        resolved_value(key, settings, value);
        if (!*value)
            continue;
        if (strcmp(section, key->section) != 0)
            end += sprintf(end, "%s[%s]\n", *section ? "\n" : "", key->section);
        section = key->section;
        end += sprintf(end, "%s = %s\n", key->name, value);
    }
    return text;
}

/* For particles that a program had set, release 1.3.0 recorded a path named "default". */
static const char *file_name(const Key *key, const Case *settings) {
    const char *path = (const char *)settings + key->offset, *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    return strcmp(name, "default") == 0 ? "" : name;
}

Status case_check_resumable(const Case *before, const Case *now) {
    if (before->forcing.user_forces != now->forcing.user_forces)
        return failure(EXIT_BAD_INPUT,
                       "cannot resume: the number of forces added by a Python or C program was %d "
                       "and is now %d; go on with the program that began the run, or choose "
                       "another output.directory",
                       (int)before->forcing.user_forces, (int)now->forcing.user_forces);
    for (const Key *key = case_keys; key < case_keys + case_key_count; key++) {
        char was[VALUE_TEXT_SIZE], is[VALUE_TEXT_SIZE];
        resolved_value(key, before, was);
        resolved_value(key, now, is);
        const bool moved = key->resume == RESUME_MAY_MOVE &&
                           strcmp(file_name(key, before), file_name(key, now)) == 0;
        const bool added = !before->particles.enabled && strcmp(key->section, "particles") == 0;
        if (key->resume != RESUME_MAY_CHANGE && !moved && !added && strcmp(was, is) != 0)
            return failure(EXIT_BAD_INPUT,
                           "cannot resume: %s.%s was %.300s and is now %.300s; restore it, choose "
                           "another output.directory, or discard the run with --overwrite",
                           key->section, key->name, *was ? was : "not set", *is ? is : "not set");
    }
    return SUCCESS;
}
