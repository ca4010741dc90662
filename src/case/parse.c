/* The syntax of case files and of overrides. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "case/draft.h"
#include "case/encoding.h"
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

static Status parse_setting(Draft *draft, int place, const char *section, char *name, char *value) {
    const Key *key = NULL;
    TRY(draft_find_key(draft, place, section, plain(name), &key));
    value = value_is_path(key) ? text_trim(value) : plain(value);
    TRY(isolate_value(draft, place, key, &value));
    return draft_assign(draft, place, key, value_is_path(key) ? value : text_trim(value));
}

static Status parse_line(Draft *draft, int place, char *line, const char **section) {
    if (is_blank_or_comment(line))
        return SUCCESS;
    line = text_trim(line);
    char *end = line + strcspn(line, *line == '[' ? "]" : "=" COMMENT_MARKS);
    if (*end == '=') {
        *end = '\0';
        return parse_setting(draft, place, *section, line, end + 1);
    }
    if (*end == ']' && is_blank_or_comment(end + 1)) {
        *end = '\0';
        *section = plain(line + 1);
        return draft_open_section(draft, place, *section);
    }
    return draft_refuse(draft, place, "expected \"key = value\" or \"[section]\", not \"%.60s\"",
                        line);
}

static Status parse_lines(Draft *draft, const char *text) {
    char *copy = text_copy(text), *rest = copy;
    const char *section = "";
    Status status = SUCCESS;
    for (int line = 1; rest && !failed(status); line++)
        status = parse_line(draft, line, strsep(&rest, "\n"), &section);
    free(copy);
    return status;
}

static Status parse_override(Draft *draft, char *text) {
    char *equals = strchr(text, '='), *dot = strchr(text, '.');
    if (!equals && *text == '-') {
        char *name = text + 1;
        const char *section = plain(strsep(&name, "."));
        return draft_leave_out(draft, section, name ? plain(name) : NULL);
    }
    if (!equals)
        return draft_refuse(draft, COMMAND_LINE, "expected section.key=value, not \"%.60s\"", text);
    *equals = '\0';
    if (!dot || dot > equals)
        return parse_setting(draft, COMMAND_LINE, "", text, equals + 1);
    *dot = '\0';
    const char *section = plain(text);
    TRY(draft_open_section(draft, COMMAND_LINE, section));
    return parse_setting(draft, COMMAND_LINE, section, dot + 1, equals + 1);
}

static Status parse(Draft draft, const char *text, int override_count, char *const overrides[]) {
    memset(draft.settings, 0, sizeof *draft.settings);
    for (int i = 0; i < case_key_count; i++)
        value_reset(&case_keys[i], draft.settings);
    TRY(parse_lines(&draft, text));
    for (int i = 0; i < override_count; i++) {
        char *override = text_copy(overrides[i]);
        const Status status = parse_override(&draft, override);
        free(override);
        TRY(status);
    }
    return draft_resolve(&draft);
}

Status case_parse(const char *name, const char *text, int override_count, char *const overrides[],
                  Case *out) {
    return parse((Draft){.file = name, .settings = out}, text, override_count, overrides);
}

Status case_parse_open_ended(const char *path, const char *text, int override_count,
                             char *const overrides[], Case *out, Status *endless) {
    *endless = SUCCESS;
    return parse((Draft){path ? path : "<case>", out, .has_no_file = !path, .endless = endless},
                 text, override_count, overrides);
}

Status case_read(const char *path, int override_count, char *const overrides[], Case *out) {
    char *text = NULL;
    TRY(read_text_file(path, "case file", CASE_FILE_LIMIT, &text));
    const Status status = case_parse(path, text, override_count, overrides, out);
    free(text);
    return status;
}
