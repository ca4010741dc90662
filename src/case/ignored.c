/* Keys that a case sets to no effect. That is allowed, so that a type can be switched on the
 * command line, but it gets a warning where the user has hardly meant it. */
#include <stdio.h>
#include <string.h>

#include "case/draft.h"
#include "case/value.h"

static const Key *switch_of(const Key *key) {
    return key->applies->decider ? key_find(key->section, key->applies->decider) : NULL;
}

bool draft_ignores_by_mistake(const Draft *draft, const Key *key) {
    const int place = draft->place[key - case_keys];
    const Key *its_switch = place != NOWHERE ? switch_of(key) : NULL;
    if (!its_switch)
        return false;
    const int switch_place = draft->place[its_switch - case_keys];
    return switch_place == NOWHERE || (place == COMMAND_LINE && switch_place != COMMAND_LINE);
}

/* One warning for all the ignored keys, from `first` on, that have the same condition in words. */
static void warn(const Case *settings, const Key *first, bool told[MAX_KEYS], Log *log) {
    char names[LOG_LINE_SIZE / 2] = "", value[VALUE_TEXT_SIZE];
    for (const Key *key = first; key < case_keys + case_key_count; key++) {
        if (!settings->is_ignored[key - case_keys] || strcmp(key->section, first->section) != 0 ||
            strcmp(key->applies->text, first->applies->text) != 0)
            continue;
        const size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s.%s", used ? ", " : "", key->section,
                 key->name);
        told[key - case_keys] = true;
    }
    const Key *its_switch = switch_of(first);
    value_format(its_switch, settings, value);
    log_warning(log, "%s: ignored, because %s.%s is %.100s; used only with %s", names,
                its_switch->section, its_switch->name, *value ? value : "not set",
                first->applies->text);
}

void case_warn_of_ignored_keys(const Case *settings, Log *log) {
    bool told[MAX_KEYS] = {0};
    for (int i = 0; i < case_key_count; i++)
        if (settings->is_ignored[i] && !told[i])
            warn(settings, &case_keys[i], told, log);
}
