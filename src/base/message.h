/* The text of a message for the user. */
#pragma once

#include <stdarg.h>
#include <stddef.h>

/* As vsnprintf. A format such as %.60s counts bytes, and can cut a UTF-8 character in two. What is
 * left of one becomes question marks, so that a script can still decode the message. */
__attribute__((format(printf, 3, 0))) void message_format(char *text, size_t size,
                                                          const char *format, va_list arguments);
