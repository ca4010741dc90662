/* The value of one key, from text into a Case and back. */
#pragma once

#include "case/keys.h"

enum { VALUE_TEXT_SIZE = 2 * CASE_PATH_SIZE + 2 }; /* a path of nothing but quotes */

/* `text` is trimmed and unquoted. A failure's message follows "section.key = text: ". */
Status value_parse(const Key *key, const char *text, Case *settings);

/* Gives the key its preset, or zero if it has none. */
void value_reset(const Key *key, Case *settings);

/* Text that a case file reads back to the same bits. Empty for a value that has no spelling, such
 * as a time.dt of 0, which a case gets by leaving the key out. */
void value_format(const Key *key, const Case *settings, char text[VALUE_TEXT_SIZE]);

/* Likewise, but empty if the resolved text leaves the key out. */
void value_resolved(const Key *key, const Case *settings, char text[VALUE_TEXT_SIZE]);

/* The key's choices, separated by commas. */
void value_list_choices(const Key *key, char text[VALUE_TEXT_SIZE]);

bool value_is_path(const Key *key);
