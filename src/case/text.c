#include "case/text.h"

#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "base/numbers.h"

enum { LONGEST_NAME = 40 };

/* No replacement is longer than its original. */
static const struct {
    const char *fancy, *plain;
} typography[] = {
    {"\u00A0", " "},  {"\u2002", " "}, {"\u2003", " "},  {"\u2007", " "},  {"\u2009", " "},
    {"\u202F", " "},  {"\u3000", " "}, {"\u200B", ""},   {"\u200E", ""},   {"\u2060", ""},
    {"\u2010", "-"},  {"\u2011", "-"}, {"\u2013", "-"},  {"\u2014", "-"},  {"\u2212", "-"},
    {"\u2018", "'"},  {"\u2019", "'"}, {"\u201C", "\""}, {"\u201D", "\""}, {"\u201E", "\""},
    {"\u03C0", "pi"},
};

bool text_starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

const char *text_after_blanks(const char *text) {
    return text + strspn(text, " \t");
}

bool text_lists(const char *words, const char *word, size_t length) {
    for (; words && *words; words = text_after_blanks(words + strcspn(words, " ")))
        if (strcspn(words, " ") == length && strncasecmp(words, word, length) == 0)
            return true;
    return false;
}

/* The row of `typography` that `text` starts with, or -1. */
static int typography_at(const char *text) {
    for (int i = 0; (unsigned char)*text >= 0x80 && i < LENGTH_OF(typography); i++)
        if (text_starts_with(text, typography[i].fancy))
            return i;
    return -1;
}

static size_t blank_bytes(const char *text) {
    const int row = typography_at(text);
    if (row >= 0 && typography[row].plain[0] <= ' ')
        return strlen(typography[row].fancy);
    return isspace((unsigned char)*text) ? 1 : 0;
}

char *text_trim(char *text) {
    while (blank_bytes(text) > 0)
        text += blank_bytes(text);
    char *end = text;
    for (char *at = text; *at;) {
        const size_t blank = blank_bytes(at);
        if (blank > 0)
            at += blank;
        else
            end = ++at;
    }
    *end = '\0';
    return text;
}

/* The ASCII character whose full-width form, U+FF01 to U+FF5E, `text` starts with; or 0. */
static char narrowed(const char *text) {
    const unsigned char *byte = (const unsigned char *)text;
    if (byte[0] != 0xEF || (byte[1] != 0xBC && byte[1] != 0xBD) || byte[2] >> 6 != 2)
        return 0;
    const int code = ' ' + ((byte[1] & 1) << 6 | (byte[2] & 0x3F));
    return (char)(code > ' ' && code <= '~' ? code : 0);
}

char *text_simplify(char *text) {
    char *out = text;
    for (const char *at = text; *at;) {
        const int row = typography_at(at);
        if (narrowed(at)) {
            *out++ = narrowed(at);
            at += strlen("\uFF01");
        } else if (row < 0) {
            *out++ = *at++;
        } else {
            at += strlen(typography[row].fancy);
            out = mempcpy(out, typography[row].plain, strlen(typography[row].plain));
        }
    }
    *out = '\0';
    return text;
}

char *text_copy(const char *text) {
    const size_t size = strlen(text) + 1;
    return memcpy(allocate(1, size), text, size);
}

static int folded(char letter) {
    return letter == '-' ? '_' : tolower((unsigned char)letter);
}

bool names_match(const char *a, const char *b) {
    for (; folded(*a) == folded(*b); a++, b++)
        if (!*a)
            return true;
    return false;
}

/* The fewest insertions, deletions, changes and swaps of neighbours that turn `a` into `b`. */
static int edit_distance(const char *a, int a_length, const char *b, int b_length) {
    int64_t cost[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
    for (int i = 0; i <= a_length; i++)
        for (int j = 0; j <= b_length; j++) {
            int64_t least = i + j;
            if (i > 0 && j > 0)
                least = min_int(min_int(cost[i - 1][j], cost[i][j - 1]) + 1,
                                cost[i - 1][j - 1] + (folded(a[i - 1]) != folded(b[j - 1])));
            if (i > 1 && j > 1 && folded(a[i - 1]) == folded(b[j - 2]) &&
                folded(a[i - 2]) == folded(b[j - 1]))
                least = min_int(least, cost[i - 2][j - 2] + 1);
            cost[i][j] = least;
        }
    return (int)cost[a_length][b_length];
}

bool suggestion_offer(Suggestion *suggestion, const char *candidate) {
    const char *typed = suggestion->typed;
    const int typed_length = (int)strnlen(typed, LONGEST_NAME);
    const int length = (int)strnlen(candidate, LONGEST_NAME);
    const int distance = edit_distance(typed, typed_length, candidate, length);
    const bool contains = min_int(typed_length, length) >= 3 &&
                          (strcasestr(typed, candidate) || strcasestr(candidate, typed));
    const bool is_close = contains || 3 * (int64_t)distance <= max_int(typed_length, length);
    if (!is_close || (suggestion->best && suggestion->distance <= distance))
        return false;
    suggestion->best = candidate;
    suggestion->distance = distance;
    return true;
}
