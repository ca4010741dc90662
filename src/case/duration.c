#include "case/duration.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "case/text.h"

enum { MINUTE = 60, HOUR = 60 * MINUTE, DAY = 24 * HOUR, MAX_PARTS = 4, MAX_DIGITS = 7 };

static const struct {
    const char *separators;
    int units[MAX_PARTS];
} spellings[] = {
    {"", {MINUTE}},     {":", {MINUTE, 1}},          {"::", {HOUR, MINUTE, 1}},
    {"-", {DAY, HOUR}}, {"-:", {DAY, HOUR, MINUTE}}, {"-::", {DAY, HOUR, MINUTE, 1}},
};

bool parse_duration(const char *text, double *seconds) {
    *seconds = 0;
    if (names_match(text, "none") || names_match(text, "unlimited") ||
        names_match(text, "infinite"))
        return true;
    double parts[MAX_PARTS] = {0};
    char separators[MAX_PARTS + 1] = "";
    for (int part = 0; part < MAX_PARTS; part++) {
        const size_t digits = strspn(text, "0123456789");
        if (digits == 0 || digits > MAX_DIGITS)
            return false;
        parts[part] = (double)strtol(text, NULL, 10);
        separators[part] = text[digits];
        if (!text[digits])
            break;
        text += digits + 1;
    }
    for (int i = 0; i < LENGTH_OF(spellings); i++)
        if (strcmp(separators, spellings[i].separators) == 0) {
            for (int part = 0; part < MAX_PARTS; part++)
                *seconds += parts[part] * spellings[i].units[part];
            return *seconds < 1e6 * DAY;
        }
    return false;
}

void format_duration(double seconds, char text[DURATION_TEXT_SIZE]) {
    const int64_t whole = (int64_t)seconds;
    char days[DURATION_TEXT_SIZE / 2] = "";
    if (whole >= DAY)
        snprintf(days, sizeof days, "%" PRId64 "-", whole / DAY);
    snprintf(text, DURATION_TEXT_SIZE, "%s%02d:%02d:%02d", days, (int)(whole % DAY / HOUR),
             (int)(whole % HOUR / MINUTE), (int)(whole % MINUTE));
}
