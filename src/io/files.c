#include "io/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <libgen.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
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
    return caused_by(error, failure(EXIT_SYSTEM, "cannot %s %s: %s%s", verb, path, strerror(error),
                                    full ? "; make room, then run the same command again" : ""));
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

int file_sync_and_close(int descriptor) {
    const int error = file_sync(descriptor);
    return close(descriptor) != 0 && !error ? errno : error;
}

static int open_folder_of(const char *path) {
    Path copy = path_of("%s", path);
    return open(dirname(copy.text), O_RDONLY | O_DIRECTORY);
}

Status file_rename(const char *from, const char *to) {
    if (rename(from, to) != 0)
        return file_failure("write", to, errno);
    const int folder = open_folder_of(to);
    const int error = folder < 0 ? errno : file_sync_and_close(folder);
    return error ? file_failure("write", to, error) : SUCCESS;
}

/* The tag is the time in nanoseconds, as 16 hexadecimal digits. */
Path partial_path(const char *path) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return path_of("%s.%016" PRIx64 ".partial", path,
                   (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec);
}

/* Releases up to 1.2.0 gave no tag. A user's "notes.partial" is none of ours. */
static bool is_partial(const char *name) {
#define FOUR_DIGITS "[0-9a-f][0-9a-f][0-9a-f][0-9a-f]"
    static const char *const patterns[] = {"*." FOUR_DIGITS FOUR_DIGITS FOUR_DIGITS FOUR_DIGITS
                                           ".partial",
                                           "checkpoint.h5.partial",
                                           "[0-9][0-9][0-9][0-9][0-9][0-9].h5.partial",
                                           "snapshots.xdmf.partial",
                                           "case.ini.partial",
                                           ".whorl-stage.partial"};
    for (int i = 0; i < LENGTH_OF(patterns); i++)
        if (fnmatch(patterns[i], name, 0) == 0)
            return true;
    return false;
}

Status partial_files_remove(const char *folder) {
    DIR *listing = opendir(folder);
    if (!listing)
        return errno == ENOENT ? SUCCESS : file_failure("read the folder", folder, errno);
    Status status = SUCCESS;
    for (const struct dirent *entry; !failed(status) && (entry = readdir(listing));)
        if (is_partial(entry->d_name))
            status = file_remove(path_of("%s/%s", folder, entry->d_name).text);
    closedir(listing);
    return status;
}

/* Opening a folder fetches its attributes, and a change in those voids the names in the cache. */
void path_refresh(const char *path) {
    const int folder = open_folder_of(path);
    if (folder >= 0)
        close(folder);
}

static int write_and_sync(const char *path, const char *text) {
    const int descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0666);
    if (descriptor < 0)
        return errno;
    const int writing = file_write_at(descriptor, text, (int64_t)strlen(text), 0);
    const int closing = file_sync_and_close(descriptor);
    return writing ? writing : closing;
}

Status file_replace(const char *path, const char *text) {
    const Path partial = partial_path(path);
    const int error = write_and_sync(partial.text, text);
    const Status status =
        error ? file_failure("write", path, error) : file_rename(partial.text, path);
    if (failed(status))
        unlink(partial.text);
    return status;
}
