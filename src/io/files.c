#include "io/files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

Path path_of(const char *format, ...) {
    Path path;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path.text, sizeof path.text, format, arguments);
    va_end(arguments);
    return path;
}

bool path_exists(const char *path) {
    return access(path, F_OK) == 0;
}

Status file_failure(const char *verb, const char *path, int error) {
    const bool full = error == ENOSPC || error == EDQUOT || error == EFBIG;
    return failure(EXIT_SYSTEM, "cannot %s %s: %s%s", verb, path, strerror(error),
                   full ? "; make room, then run the same command again" : "");
}

static bool is_folder(const char *path) {
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}

Status folder_create(const char *path) {
    const int length = (int)strlen(path);
    for (int end = 1; end <= length; end++) {
        if (end < length && path[end] != '/')
            continue;
        const Path above = path_of("%.*s", end, path);
        const int error = mkdir(above.text, 0777) == 0 ? 0 : errno;
        if (error && !is_folder(above.text))
            return file_failure("create the folder", path, error == EEXIST ? ENOTDIR : error);
    }
    return SUCCESS;
}

Status folder_check_writable(const char *path) {
    Path nearest = path_of("%s", path);
    while (!path_exists(nearest.text) && strcmp(nearest.text, ".") != 0)
        nearest = path_of("%s", dirname(nearest.text));
    if (!is_folder(nearest.text))
        return file_failure("write in the folder", path, ENOTDIR);
    return access(nearest.text, W_OK | X_OK) == 0
               ? SUCCESS
               : file_failure("write in the folder", path, errno);
}

Status file_remove(const char *path) {
    return unlink(path) == 0 || errno == ENOENT ? SUCCESS : file_failure("remove", path, errno);
}

int file_write_at(int descriptor, const void *data, int64_t bytes, int64_t offset) {
    for (int64_t done = 0; done < bytes;) {
        const ssize_t count =
            pwrite(descriptor, (const char *)data + done, (size_t)(bytes - done), offset + done);
        if (count < 0 && errno != EINTR)
            return errno;
        done += max_int(count, 0);
    }
    return 0;
}

int file_sync(int descriptor) {
    /* Some network file systems cannot flush a folder. */
    return fsync(descriptor) == 0 || errno == EINVAL || errno == ENOTSUP ? 0 : errno;
}

Status file_rename(const char *from, const char *to) {
    if (rename(from, to) != 0)
        return file_failure("write", to, errno);
    Path copy = path_of("%s", to);
    const int folder = open(dirname(copy.text), O_RDONLY | O_DIRECTORY);
    if (folder < 0)
        return file_failure("write", to, errno);
    const int error = file_sync(folder);
    close(folder);
    return error ? file_failure("write", to, error) : SUCCESS;
}

static int write_and_sync(const char *path, const char *text) {
    const int descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0666);
    if (descriptor < 0)
        return errno;
    int error = file_write_at(descriptor, text, (int64_t)strlen(text), 0);
    if (!error)
        error = file_sync(descriptor);
    return close(descriptor) != 0 && !error ? errno : error;
}

Status file_replace(const char *path, const char *text) {
    const Path partial = path_of("%s" PARTIAL_SUFFIX, path);
    const int error = write_and_sync(partial.text, text);
    if (!error)
        return file_rename(partial.text, path);
    unlink(partial.text);
    return file_failure("write", path, error);
}
