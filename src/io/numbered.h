/* A folder of files named 000000.h5, 000001.h5, ..., among which users may keep their own.
 * Nothing here is collective. */
#pragma once

#include "io/xdmf.h"

enum { MOST_NUMBERED_FILES = 1000000 }; /* of one kind */

/* What a run writes into one such folder. */
typedef struct {
    const char *name; /* of the folder, and of any XDMF file beside it */
    const char *key;  /* of [output], which holds the interval */
    size_t every;     /* its place in an OutputCase */
    int64_t (*file_bytes)(const Case *settings);
    Status (*add_to_xdmf)(Xdmf *xdmf, const Case *settings, const char *name); /* optional */
} FileKind;

#define EVERY(member) #member, offsetof(OutputCase, member)

/* 0 if the case writes none. */
double numbered_interval(const FileKind *kind, const Case *settings);

Path numbered_path(const FileKind *kind, const Case *settings, int64_t number);

/* Goes on after `count` files, and removes later ones, since they will be written again. */
Status numbered_open(const FileKind *kind, const Case *settings, int64_t count, Xdmf *xdmf);

/* Lists a new file in the XDMF file. */
Status numbered_list(const FileKind *kind, const Case *settings, int64_t number, Xdmf *xdmf);

bool numbered_exist(const FileKind *kind, const Case *settings);

/* Whether `path` leads, by any links, to one of them. */
bool numbered_include(const FileKind *kind, const Case *settings, const char *path);

/* Removes them all, and leaves every other file. */
Status numbered_remove(const FileKind *kind, const Case *settings);
