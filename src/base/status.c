#include "base/status.h"

#include <stdarg.h>

#include "base/message.h"

Status failure(ExitCode code, const char *format, ...) {
    Status status = {.code = code};
    va_list arguments;
    va_start(arguments, format);
    message_format(status.message, sizeof status.message, format, arguments);
    va_end(arguments);
    return status;
}
