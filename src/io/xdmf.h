/* XDMF files, which show numbered files to ParaView and VisIt as a series. Not collective. */
#pragma once

#include <stdio.h>

#include "case/case.h"
#include "io/files.h"

/* The XML of the files so far. Start from zeros, and do not move it. */
typedef struct {
    FILE *stream;
    char *text;
    size_t length, written; /* of the text, and of the part that the file holds */
} Xdmf;

/* Adds the snapshot `name` in the output folder, as the file itself describes it: the choice of
 * fields may have changed during a run. After a failure nothing is added. */
Status xdmf_add(Xdmf *xdmf, const Case *settings, const char *name);

/* Between these two, the contents of one time are printed to the stream. */
Status xdmf_begin_grid(Xdmf *xdmf, const char *name, double time);
Status xdmf_end_grid(Xdmf *xdmf);

/* The first call replaces the file, which mends one that a crash has left torn. Later calls write
 * only the files added since, unless someone else has changed or removed the file. */
Status xdmf_write(Xdmf *xdmf, const char *path);

void xdmf_free(Xdmf *xdmf);
