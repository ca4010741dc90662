#include "case/number.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "case/text.h"

enum { LONGEST_DECIMAL = 400, MOST_PI = 1024 };

static size_t digits_at(const char *text) {
    return strspn(text, "0123456789");
}

static size_t sign_at(const char *text) {
    return *text == '+' || *text == '-';
}

const char *scan_decimal(const char *text, double *value) {
    const char *end = text + sign_at(text);
    end += digits_at(end);
    if (*end == '.')
        end += 1 + digits_at(end + 1);
    const char *letter = end;
    if (*letter && strchr("eEdD", *letter)) {
        const char *power = letter + 1 + sign_at(letter + 1);
        if (digits_at(power) > 0)
            end = power + digits_at(power);
    }
    if (end - text >= LONGEST_DECIMAL)
        return NULL;
    char plain[LONGEST_DECIMAL], *stop = NULL;
    *(char *)mempcpy(plain, text, (size_t)(end - text)) = '\0';
    if (end > letter)
        plain[letter - text] = 'e';
    errno = 0;
    *value = strtod(plain, &stop);
    const bool lost = errno == ERANGE && (*value == 0 || isinf(*value));
    return stop == plain || lost ? NULL : end;
}

static const char *scan_factor(const char *text, double *value) {
    const char *end = scan_decimal(text, value);
    if (end && strncasecmp(end, "pi", 2) != 0)
        return end;
    if (!end) {
        *value = *text == '-' ? -1 : 1;
        end = text + sign_at(text);
    }
    *value *= M_PI;
    return strncasecmp(end, "pi", 2) == 0 ? end + 2 : NULL;
}

const char *scan_number(const char *text, double *value) {
    const char *end = scan_factor(text, value);
    while (end && (*text_after_blanks(end) == '*' || *text_after_blanks(end) == '/')) {
        const char *operation = text_after_blanks(end);
        double factor = 1;
        end = scan_factor(text_after_blanks(operation + 1), &factor);
        *value = *operation == '*' ? *value * factor : *value / factor;
    }
    if (!end || !isfinite(*value))
        return NULL;
    *value += 0.0; /* -0 becomes 0 */
    return end;
}

bool parse_number(const char *text, double *value) {
    const char *end = scan_number(text, value);
    return end && !*end;
}

const char *format_number(double value, char text[NUMBER_TEXT_SIZE]) {
    const double multiple = round(value / M_PI);
    if (multiple != 0 && fabs(multiple) <= MOST_PI && multiple * M_PI == value) {
        snprintf(text, NUMBER_TEXT_SIZE, multiple == 1 ? "pi" : "%gpi", multiple);
        return text;
    }
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        snprintf(text, NUMBER_TEXT_SIZE, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    return text;
}
