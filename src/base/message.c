#include "base/message.h"

#include <stdio.h>
#include <string.h>

void message_format(char *text, size_t size, const char *format, va_list arguments) {
    vsnprintf(text, size, format, arguments);
    for (char *at = text; *at;) {
        const unsigned char lead = (unsigned char)*at;
        const size_t whole = 1U + (lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
        size_t found = 1;
        while (found < whole && (unsigned char)at[found] >> 6 == 2)
            found++;
        if (found < whole)
            memset(at, '?', found);
        at += found;
    }
}
