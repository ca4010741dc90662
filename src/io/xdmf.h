/* snapshots.xdmf, which shows the snapshots to ParaView and VisIt as one series. Not collective. */
#pragma once

#include <stdio.h>

#include "io/files.h"

/* The XML of the snapshots so far. Start from zeros, and do not move it. */
typedef struct {
    FILE *stream;
    char *text;
    size_t length;
} Xdmf;

/* Adds the snapshot `name` within `folder`, as the file itself describes it: the choice of fields
 * may have changed during a run. After a failure nothing is added. */
Status xdmf_add(Xdmf *xdmf, const char *folder, const char *name);

Status xdmf_write(Xdmf *xdmf, const char *path);

void xdmf_free(Xdmf *xdmf);
