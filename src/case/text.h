/* Words and lines of UTF-8 text. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Both work in place. text_simplify() turns the typography of word processors and web pages into
 * ASCII: special spaces, minus signs, curly quotes, full-width characters and the letter pi. */
char *text_trim(char *text);
char *text_simplify(char *text);

char *text_copy(const char *text); /* the caller frees it */

bool text_starts_with(const char *text, const char *start);

const char *text_after_blanks(const char *text);

/* Whether the first `length` bytes of `word` are one of `words`, which spaces separate, in any
 * case. */
bool text_lists(const char *words, const char *word, size_t length);

/* Names ignore letter case, and the difference between "-" and "_". */
bool names_match(const char *a, const char *b);

/* Finds what a mistyped name was meant to be. Start from {.typed = name} and offer each candidate;
 * `best` stays NULL unless one is close. */
typedef struct {
    const char *typed, *best;
    int distance;
} Suggestion;

/* Whether `candidate` is the best so far. */
bool suggestion_offer(Suggestion *suggestion, const char *candidate);
