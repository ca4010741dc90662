/* Numbers as people write them. None of these reads nan, inf or hexadecimal. */
#pragma once

#include <stdbool.h>

enum { NUMBER_TEXT_SIZE = 32 };

/* Each scan returns the end of the number that `text` starts with, or NULL if there is none or a
 * double cannot hold it. */

/* 12, -.5, 1e-3 or 1d-3. */
const char *scan_decimal(const char *text, double *value);

/* Also pi, 2pi, and products and quotients such as 2*pi and 1/1600. */
const char *scan_number(const char *text, double *value);

/* Whether all of `text` is one such number. */
bool parse_number(const char *text, double *value);

/* Short text that parse_number() reads back to the same bits. Returns `text`. */
const char *format_number(double value, char text[NUMBER_TEXT_SIZE]);
