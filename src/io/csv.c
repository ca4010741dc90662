#include "io/csv.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int copy_wider(const char *header, int added, int64_t bytes, FILE *from, FILE *to) {
    char *line = NULL;
    size_t capacity = 0;
    fputs(header, to);
    int64_t length = getline(&line, &capacity, from), position = length;
    while (position < bytes && (length = getline(&line, &capacity, from)) > 0) {
        position += length;
        line[strcspn(line, "\r\n")] = '\0';
        fputs(line, to);
        for (int i = 0; i < added && isdigit((unsigned char)line[0]); i++)
            fputs(",nan", to);
        fputc('\n', to);
    }
    free(line);
    if (fflush(to) != 0)
        return errno;
    return ferror(from) || ferror(to) ? EIO : file_sync(fileno(to));
}

Status csv_widen(const char *path, const char *header, int added, int64_t *bytes) {
    const Path partial = partial_path(path);
    FILE *from = fopen(path, "r"), *to = from ? fopen(partial.text, "w") : NULL;
    int error = to ? copy_wider(header, added, *bytes, from, to) : errno;
    *bytes = to ? ftell(to) : 0;
    if (to && fclose(to) != 0 && !error)
        error = errno;
    if (from)
        fclose(from);
    if (!error)
        return file_rename(partial.text, path);
    unlink(partial.text);
    return file_failure("write", path, error);
}
