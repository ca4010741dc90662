#include "app/peak_memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* From a line like "Pss:  1234 kB". */
static double bytes_in(const char *path, const char *label) {
    FILE *file = fopen(path, "r");
    if (!file)
        return NAN;
    char line[256];
    double bytes = NAN;
    while (isnan(bytes) && fgets(line, sizeof line, file))
        if (strncmp(line, label, strlen(label)) == 0)
            bytes = 1024 * strtod(line + strlen(label), NULL);
    fclose(file);
    return bytes;
}

/* The high-water mark counts shared pages whole, so the others' present share comes off. */
double peak_memory(void) {
    const double others_share =
        bytes_in("/proc/self/smaps_rollup", "Rss:") - bytes_in("/proc/self/smaps_rollup", "Pss:");
    return bytes_in("/proc/self/status", "VmHWM:") - (isnan(others_share) ? 0 : others_share);
}
