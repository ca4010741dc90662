#include "case/draft.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "case/text.h"
#include "case/value.h"

Status draft_refuse(const Draft *draft, int place, const char *format, ...) {
    char cause[STATUS_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    for (char *at = cause; *at; at++) /* quoted input must not break the line */
        if ((unsigned char)*at < ' ')
            *at = ' ';
    if (place > 0)
        return failure(EXIT_BAD_INPUT, "%s:%d: %s", draft->file, place, cause);
    return failure(EXIT_BAD_INPUT, "%s: %s", place == NOWHERE ? draft->file : "command line",
                   cause);
}

int draft_place(const Draft *draft, const char *section, const char *name) {
    return draft->place[key_find(section, name) - case_keys];
}

static void switch_section(Case *settings, const char *section, bool on) {
    bool *enabled = section_switch(settings, section);
    if (enabled)
        *enabled = on;
}

Status draft_open_section(Draft *draft, int place, const char *section) {
    switch_section(draft->settings, section, true);
    Suggestion suggestion = {.typed = section};
    for (const Key *key = case_keys; key < case_keys + case_key_count; key++) {
        if (names_match(section, key->section))
            return SUCCESS;
        suggestion_offer(&suggestion, key->section);
    }
    if (text_starts_with(section, "scalar") && isdigit((unsigned char)section[strlen("scalar")]))
        return draft_refuse(draft, place,
                            "unknown section [%.60s]; there can be four scalars: [scalar], "
                            "[scalar2], [scalar3] and [scalar4]",
                            section);
    if (suggestion.best)
        return draft_refuse(draft, place, "unknown section [%.60s]; did you mean [%s]?", section,
                            suggestion.best);
    return draft_refuse(draft, place, "unknown section [%.60s]; `whorl run --help` lists them all",
                        section);
}

static const Key *nearest_key(const char *section, const char *name) {
    Suggestion at_home = {.typed = name}, anywhere = {.typed = name};
    const Key *home = NULL, *nearest = NULL;
    for (const Key *key = case_keys; key < case_keys + case_key_count; key++) {
        if (names_match(section, key->section) && suggestion_offer(&at_home, key->name))
            home = key;
        if (suggestion_offer(&anywhere, key->name))
            nearest = key;
    }
    return home && anywhere.distance > 0 ? home : nearest;
}

Status draft_find_key(const Draft *draft, int place, const char *section, const char *name,
                      const Key **key) {
    *key = key_find(section, name);
    if (*key)
        return SUCCESS;
    const Key *nearest = nearest_key(section, name);
    char hint[STATUS_MESSAGE_SIZE] = "`whorl run --help` lists every key";
    if (nearest && place == COMMAND_LINE)
        snprintf(hint, sizeof hint, "did you mean \"%s.%s\"?", nearest->section, nearest->name);
    else if (nearest && names_match(section, nearest->section))
        snprintf(hint, sizeof hint, "did you mean \"%s\"?", nearest->name);
    else if (nearest)
        snprintf(hint, sizeof hint, "did you mean \"%s\" in [%s]?", nearest->name,
                 nearest->section);
    if (!*section)
        return draft_refuse(draft, place, "the key \"%.60s\" has no section; %s", name, hint);
    return draft_refuse(draft, place, "unknown key \"%.60s\" in [%s]; %s", name, section, hint);
}

/* An input path is made absolute, so that the resolved case runs from any folder. No shell expands
 * the ~ of section.key=~/path, so that is done here. */
static Status assign_path(const Draft *draft, int place, const Key *key, const char *text) {
    char path[3 * CASE_PATH_SIZE], working[CASE_PATH_SIZE] = "";
    const char *home = getenv("HOME"), *last_slash = strrchr(draft->file, '/');
    if (home && home[0] == '/' && text_starts_with(text, "~/")) {
        snprintf(path, sizeof path, "%s%s", home, text + 1);
    } else if (key->kind == VALUE_FOLDER || text[0] == '/') {
        snprintf(path, sizeof path, "%s", text);
    } else {
        const int folder = place > 0 && last_slash ? (int)(last_slash + 1 - draft->file) : 0;
        const bool rooted = folder > 0 && draft->file[0] == '/';
        if (!rooted && !getcwd(working, sizeof working))
            return failure(EXIT_BAD_INPUT, "cannot find the working folder: %s", strerror(errno));
        snprintf(path, sizeof path, "%s%s%.*s%s", working, rooted ? "" : "/", folder, draft->file,
                 text);
    }
    for (const char *at = path; *at; at++)
        if ((unsigned char)*at < ' ')
            return failure(EXIT_BAD_INPUT, "the path holds a tab or another control character");
    return value_parse(key, path, draft->settings);
}

static void undo(Draft *draft, const Key *key) {
    value_reset(key, draft->settings);
    draft->place[key - case_keys] = NOWHERE;
}

Status draft_leave_out(Draft *draft, const char *section, const char *name) {
    const Key *named = NULL;
    TRY(name ? draft_find_key(draft, COMMAND_LINE, section, name, &named)
             : draft_open_section(draft, COMMAND_LINE, section));
    for (const Key *key = case_keys; key < case_keys + case_key_count; key++)
        if (named ? key == named : names_match(section, key->section))
            undo(draft, key);
    if (!named)
        switch_section(draft->settings, section, false);
    return SUCCESS;
}

Status draft_assign(Draft *draft, int place, const Key *key, const char *text) {
    int *given = &draft->place[key - case_keys];
    if (*given > 0 && place > 0)
        return draft_refuse(draft, place, "%s.%s is already set on line %d; keep one of the two",
                            key->section, key->name, *given);
    if (!*text)
        return draft_refuse(draft, place, "%s.%s has no value; give one, or leave the key out",
                            key->section, key->name);
    if (place == COMMAND_LINE && !value_is_path(key) && names_match(text, "default")) {
        undo(draft, key);
        return SUCCESS;
    }
    *given = place;
    const Status status = value_is_path(key) ? assign_path(draft, place, key, text)
                                             : value_parse(key, text, draft->settings);
    if (failed(status))
        return draft_refuse(draft, place, "%s.%s = %.100s: %s", key->section, key->name, text,
                            status.message);
    return SUCCESS;
}
