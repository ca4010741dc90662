#include "advice/node.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/files.h"

/* The file holds a number of bytes, or "max". */
static double read_limit(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file)
        return INFINITY;
    char line[32];
    const double limit = fgets(line, sizeof line, file) ? strtod(line, NULL) : 0;
    fclose(file);
    return limit > 0 ? limit : INFINITY;
}

/* Shortens `group` as it climbs. */
static double least_limit(const char *mount, char *group, const char *name) {
    double least = read_limit(path_of("%s%s/%s", mount, group, name).text);
    for (char *slash; (slash = strrchr(group, '/'));) {
        *slash = '\0';
        least = fmin(least, read_limit(path_of("%s%s/%s", mount, group, name).text));
    }
    return least;
}

/* Each line is "number:controllers:group", with no controllers in version 2 of control groups. */
double control_group_limit(const char *membership, const char *root) {
    FILE *file = fopen(membership, "r");
    if (!file)
        return INFINITY;
    double least = INFINITY;
    char line[CASE_PATH_SIZE];
    while (fgets(line, sizeof line, file)) {
        line[strcspn(line, "\n")] = '\0';
        char *group = line;
        strsep(&group, ":");
        const char *controllers = strsep(&group, ":");
        if (group && !*controllers)
            least = fmin(least, least_limit(root, group, "memory.max"));
        else if (group && strstr(controllers, "memory"))
            least = fmin(least, least_limit(path_of("%s/%s", root, controllers).text, group,
                                            "memory.limit_in_bytes"));
    }
    fclose(file);
    return least;
}

NodeMemory node_memory(void) {
    const long pages = sysconf(_SC_PHYS_PAGES);
    const double hardware = pages > 0 ? (double)pages * (double)sysconf(_SC_PAGESIZE) : INFINITY;
    const double group = control_group_limit("/proc/self/cgroup", "/sys/fs/cgroup");
    return (NodeMemory){fmin(hardware, group), group < hardware};
}
