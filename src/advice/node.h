/* How much memory the processes of this job may use on this node. */
#pragma once

#include <stdbool.h>

typedef struct {
    double limit;          /* in bytes; INFINITY if unknown */
    bool limited_by_group; /* by a control group, as SLURM and containers set, not the hardware */
} NodeMemory;

NodeMemory node_memory(void);

/* The least limit in the groups that `membership`, a file like /proc/self/cgroup, names under
 * `root`, a folder like /sys/fs/cgroup, and in the groups above them. */
double control_group_limit(const char *membership, const char *root);
