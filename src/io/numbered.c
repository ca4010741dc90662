#include "io/numbered.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define NAME_FORMAT "%06" PRId64 ".h5"

double numbered_interval(const FileKind *kind, const Case *settings) {
    return *(const double *)((const char *)&settings->output + kind->every);
}

static Path folder_of(const FileKind *kind, const Case *settings) {
    return path_of("%s/%s", settings->output.directory, kind->name);
}

static Path xdmf_of(const FileKind *kind, const Case *settings) {
    return path_of("%s.xdmf", folder_of(kind, settings).text);
}

static Path path_in(const char *folder, int64_t number) {
    return path_of("%s/" NAME_FORMAT, folder, number);
}

Path numbered_path(const FileKind *kind, const Case *settings, int64_t number) {
    return path_in(folder_of(kind, settings).text, number);
}

/* The number in `name`, if it is exactly one of our names; otherwise -1. */
static int64_t number_in(const char *name) {
    const int64_t number = isdigit((unsigned char)name[0]) ? strtoll(name, NULL, 10) : -1;
    return strcmp(name, path_of(NAME_FORMAT, number).text) == 0 ? number : -1;
}

bool numbered_exist(const FileKind *kind, const Case *settings) {
    DIR *listing = opendir(folder_of(kind, settings).text);
    if (!listing)
        return false;
    bool found = false;
    for (const struct dirent *entry; !found && (entry = readdir(listing));)
        found = number_in(entry->d_name) >= 0;
    closedir(listing);
    return found;
}

bool numbered_include(const FileKind *kind, const Case *settings, const char *path) {
    char *real_folder = realpath(folder_of(kind, settings).text, NULL),
         *real_path = realpath(path, NULL);
    const int64_t number = real_path ? number_in(strrchr(real_path, '/') + 1) : -1;
    const bool included =
        real_folder && number >= 0 && strcmp(real_path, path_in(real_folder, number).text) == 0;
    free(real_path);
    free(real_folder);
    return included;
}

/* Also those that were left half-written. */
static Status remove_from(const char *folder, int64_t first) {
    TRY(partial_files_remove(folder));
    DIR *listing = opendir(folder);
    if (!listing)
        return errno == ENOENT ? SUCCESS : file_failure("read the folder", folder, errno);
    Status status = SUCCESS;
    for (const struct dirent *entry; !failed(status) && (entry = readdir(listing));)
        if (number_in(entry->d_name) >= first)
            status = file_remove(path_of("%s/%s", folder, entry->d_name).text);
    closedir(listing);
    return status;
}

/* A file that the user has moved away is left out of the XDMF file. */
Status numbered_open(const FileKind *kind, const Case *settings, int64_t count, Xdmf *xdmf) {
    const Path folder = folder_of(kind, settings);
    if (kind->add_to_xdmf) {
        for (int64_t number = 0; number < count; number++)
            (void)kind->add_to_xdmf(xdmf, settings, path_in(kind->name, number).text);
        TRY(xdmf_write(xdmf, xdmf_of(kind, settings).text));
    }
    TRY(remove_from(folder.text, count));
    return numbered_interval(kind, settings) != 0 ? folder_create(folder.text) : SUCCESS;
}

Status numbered_list(const FileKind *kind, const Case *settings, int64_t number, Xdmf *xdmf) {
    if (!kind->add_to_xdmf)
        return SUCCESS;
    TRY(kind->add_to_xdmf(xdmf, settings, path_in(kind->name, number).text));
    return xdmf_write(xdmf, xdmf_of(kind, settings).text);
}

Status numbered_remove(const FileKind *kind, const Case *settings) {
    if (kind->add_to_xdmf)
        TRY(file_remove(xdmf_of(kind, settings).text));
    TRY(remove_from(folder_of(kind, settings).text, 0));
    rmdir(folder_of(kind, settings).text); /* fails, as it should, if the user's files remain */
    return SUCCESS;
}
