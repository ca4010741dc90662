/* The syntax of case files and of overrides. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "case/number.h"
#include "case/staged.h"
#include "case/text.h"
#include "case/value.h"

#define COMMENT_MARKS "#;"

static const struct {
    const char *open, *close;
} quotes[] = {{"\"", "\""}, {"'", "'"}, {"\u201C", "\u201D"}, {"\u2018", "\u2019"}};

static bool is_blank_or_comment(char *text) {
    return strchr(COMMENT_MARKS, *text_trim(text)) != NULL; /* strchr also finds the '\0' */
}

/* Ends `text` at its closing quote, and returns what follows, or NULL if nothing closes it. A quote
 * written twice stands for itself. */
static char *cut_at_quote(char *text, const char *quote) {
    char *out = text;
    for (char *at = text; *at; *out++ = *at++)
        if (text_starts_with(at, quote)) {
            at += strlen(quote);
            if (!text_starts_with(at, quote)) {
                *out = '\0';
                return at;
            }
        }
    return NULL;
}

/* In runs/#3 or 32;64;64 the mark is more likely part of the value than the start of a comment. */
static bool mark_is_ambiguous(const Key *key, const char *value, const char *mark) {
    if (!*mark || mark == value || isspace((unsigned char)mark[-1]))
        return false;
    if (value_is_path(key) || key->kind == VALUE_SET)
        return isgraph((unsigned char)mark[1]);
    return isdigit((unsigned char)mark[1]);
}

/* Leaves `*value` without its quotes or its comment. */
static Status isolate_value(const Draft *draft, int place, const Key *key, char **value) {
    for (int i = 0; i < LENGTH_OF(quotes); i++)
        if (text_starts_with(*value, quotes[i].open)) {
            *value += strlen(quotes[i].open);
            char *rest = cut_at_quote(*value, quotes[i].close);
            if (rest && is_blank_or_comment(rest))
                return SUCCESS;
            return draft_refuse(draft, place, "%s.%s: put one pair of quotes round the whole value",
                                key->section, key->name);
        }
    if (place == COMMAND_LINE)
        return SUCCESS;
    char *mark = *value + strcspn(*value, COMMENT_MARKS);
    if (mark_is_ambiguous(key, *value, mark))
        return draft_refuse(draft, place,
                            "%s.%s = %.100s: if \"%c\" starts a comment, put a space before it; "
                            "otherwise %s",
                            key->section, key->name, *value, *mark,
                            value_is_path(key) ? "put the path in quotes"
                                               : "separate a list by spaces or commas");
    *mark = '\0';
    *value = text_trim(*value);
    return SUCCESS;
}

static char *plain(char *text) {
    return text_trim(text_simplify(text));
}

typedef struct {
    Draft *draft;
    Staged **list;
    const char *section;
    double time; /* of the stage, or NAN for the first */
} Parser;

static void add_staged(const Parser *parser, int place, const Key *key, const char *value) {
    Staged **end = parser->list;
    while (*end)
        end = &(*end)->next;
    *end = allocate(1, sizeof **end + strlen(value) + 1);
    **end = (Staged){.time = parser->time, .place = place, .key = key};
    memcpy((*end)->value, value, strlen(value));
}

static void remove_staged(const Parser *parser, const Key *key) {
    for (Staged **at = parser->list; *at;) {
        Staged *each = *at;
        if (each->time == parser->time && each->key == key) {
            *at = each->next;
            free(each);
        } else {
            at = &each->next;
        }
    }
}

void staged_free(Staged *list) {
    for (Staged *next; list; list = next) {
        next = list->next;
        free(list);
    }
}

static Status parse_time(Parser *parser, int place, char *text) {
    if (parse_number(plain(text), &parser->time) && parser->time >= 0) {
        parser->time = fabs(parser->time); /* not -0 */
        return SUCCESS;
    }
    return draft_refuse(
        parser->draft, place,
        "a stage needs a time of 0 or more, as in [at 20] or grid.n@20=64, not \"%.60s\"",
        plain(text));
}

/* Outside the first stage of a file, a name is "section.key". */
static Status find_key(const Parser *parser, int place, char *name, const Key **key) {
    const bool is_whole = place == COMMAND_LINE || !isnan(parser->time);
    const char *section = is_whole ? "" : parser->section;
    if (is_whole && strchr(name, '.')) {
        Case unused;
        section = plain(strsep(&name, "."));
        TRY(draft_open_section(isnan(parser->time)
                                   ? parser->draft
                                   : &(Draft){parser->draft->file, .settings = &unused},
                               place, section));
    }
    if (!is_whole && strchr(name, '@'))
        return draft_refuse(
            parser->draft, place,
            "in a file, put \"section.key = value\" under [at T], in place of \"%.60s\"",
            plain(name));
    if (!*section && place != COMMAND_LINE && is_whole)
        return draft_refuse(
            parser->draft, place,
            "under [at T], a key needs its section, as in grid.n; \"%.60s\" has none", plain(name));
    return draft_find_key(parser->draft, place, section, plain(name), key);
}

static Status parse_setting(const Parser *parser, int place, char *name, char *value) {
    const Key *key = NULL;
    TRY(find_key(parser, place, name, &key));
    value = value_is_path(key) ? text_trim(value) : plain(value);
    TRY(isolate_value(parser->draft, place, key, &value));
    value = value_is_path(key) ? value : text_trim(value);
    if (isnan(parser->time))
        return draft_assign(parser->draft, place, key, value);
    add_staged(parser, place, key, value);
    return SUCCESS;
}

static Status parse_heading(Parser *parser, int place, char *name) {
    parser->section = name;
    parser->time = NAN;
    if (strncasecmp(name, "at", 2) != 0 || isalpha((unsigned char)name[2]))
        return draft_open_section(parser->draft, place, name);
    TRY(parse_time(parser, place, name + 2));
    add_staged(parser, place, NULL, "");
    return SUCCESS;
}

static Status parse_line(Parser *parser, int place, char *line) {
    if (is_blank_or_comment(line))
        return SUCCESS;
    line = text_trim(line);
    char *end = line + strcspn(line, *line == '[' ? "]" : "=" COMMENT_MARKS);
    if (*end == '=') {
        *end = '\0';
        return parse_setting(parser, place, line, end + 1);
    }
    if (*end == ']' && is_blank_or_comment(end + 1)) {
        *end = '\0';
        return parse_heading(parser, place, plain(line + 1));
    }
    return draft_refuse(parser->draft, place,
                        "expected \"key = value\" or \"[section]\", not \"%.60s\"", line);
}

static Status leave_out(const Parser *parser, char *name) {
    const Key *key = NULL;
    if (isnan(parser->time)) {
        const char *section = plain(strsep(&name, "."));
        return draft_leave_out(parser->draft, section, name ? plain(name) : NULL);
    }
    TRY(find_key(parser, COMMAND_LINE, name, &key));
    remove_staged(parser, key);
    return SUCCESS;
}

static Status parse_override(Parser *parser, char *text) {
    if (!strchr(text, '=') && *text != '-')
        return draft_refuse(parser->draft, COMMAND_LINE,
                            "expected section.key=value, not \"%.60s\"", text);
    char *value = text, *time = strsep(&value, "="), *name = strsep(&time, "@");
    parser->time = NAN;
    if (time)
        TRY(parse_time(parser, COMMAND_LINE, time));
    return value ? parse_setting(parser, COMMAND_LINE, name, value) : leave_out(parser, name + 1);
}

Status draft_parse(Draft *draft, const char *text, int override_count, char *const overrides[],
                   Staged **list) {
    memset(draft->settings, 0, sizeof *draft->settings);
    for (int i = 0; i < case_key_count; i++)
        value_reset(&case_keys[i], draft->settings);
    Parser parser = {draft, list, "", NAN};
    char *copy = text_copy(text), *rest = copy;
    Status status = SUCCESS;
    for (int line = 1; rest && !failed(status); line++)
        status = parse_line(&parser, line, strsep(&rest, "\n"));
    for (int i = 0; i < override_count && !failed(status); i++) {
        char *override = text_copy(overrides[i]);
        status = parse_override(&parser, override);
        free(override);
    }
    free(copy);
    return status;
}

Status case_parse(const char *name, const char *text, int override_count, char *const overrides[],
                  Case *out) {
    Draft draft = {.file = name, .settings = out};
    Staged *list = NULL;
    Status status = draft_parse(&draft, text, override_count, overrides, &list);
    if (!failed(status))
        status = list ? draft_refuse(&draft, list->place, "only a run can have stages")
                      : draft_resolve(&draft);
    staged_free(list);
    return status;
}
