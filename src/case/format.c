/* The resolved case as text, and what may differ between two of them. */
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "case/campaign.h"
#include "case/number.h"
#include "case/value.h"

void value_resolved(const Key *key, const Case *settings, char text[VALUE_TEXT_SIZE]) {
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
        value_resolved(key, settings, value);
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

static Status refuse_change(const Key *key, const char *was, const char *is, double time) {
    char staged[STATUS_MESSAGE_SIZE / 2] = "", digits[NUMBER_TEXT_SIZE];
    const char *quote = strpbrk(is, " ()*") ? "'" : "";
    if (!isnan(time))
        snprintf(staged, sizeof staged,
                 ". To change it from here on, restore it and add %s%s.%s@%s=%.200s%s", quote,
                 key->section, key->name, format_number(time, digits), *is ? is : "default", quote);
    return failure(EXIT_BAD_INPUT,
                   "cannot resume: %s.%s was %.250s and is now %.250s; restore it, choose "
                   "another output.directory, or discard the run with --overwrite%s",
                   key->section, key->name, *was ? was : "not set", *is ? is : "not set", staged);
}

Status case_check_resumable(const Case *before, const Case *now) {
    return case_check_resumable_at(before, now, NAN);
}

Status case_check_resumable_at(const Case *before, const Case *now, double time) {
    if (before->forcing.user_forces != now->forcing.user_forces)
        return failure(EXIT_BAD_INPUT,
                       "cannot resume: the number of forces added by a Python or C program was %d "
                       "and is now %d; go on with the program that began the run, or choose "
                       "another output.directory",
                       (int)before->forcing.user_forces, (int)now->forcing.user_forces);
    for (const Key *key = case_keys; key < case_keys + case_key_count; key++) {
        char was[VALUE_TEXT_SIZE], is[VALUE_TEXT_SIZE];
        value_resolved(key, before, was);
        value_resolved(key, now, is);
        const bool moved = key->resume == RESUME_MAY_MOVE &&
                           strcmp(file_name(key, before), file_name(key, now)) == 0;
        const bool added = !before->particles.enabled && strcmp(key->section, "particles") == 0;
        if (key->resume != RESUME_MAY_CHANGE && !moved && !added && strcmp(was, is) != 0)
            return refuse_change(key, was, is,
                                 time > 0 && key_may_be_staged(key, before) ? time : NAN);
    }
    return SUCCESS;
}
