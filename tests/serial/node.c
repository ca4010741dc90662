#include "advice/node.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

#include "io/files.h"
#include "support/test.h"

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place) {
    (void)facts, (void)kind, (void)place;
    return remove(path);
}

/* The limit that a process in the group job/step finds, in a tree of groups made for the test. */
static double limit_in_tree(const char *membership, const char *mount, const char *name,
                            const char *job_limit, const char *step_limit) {
    char root[] = "/tmp/whorl-test-XXXXXX";
    ASSERT(mkdtemp(root));
    ASSERT_OK(folder_create(path_of("%s/%s/job/step", root, mount).text));
    ASSERT_OK(file_replace(path_of("%s/%s/job/%s", root, mount, name).text, job_limit));
    ASSERT_OK(file_replace(path_of("%s/%s/job/step/%s", root, mount, name).text, step_limit));
    const Path list = path_of("%s/membership", root);
    ASSERT_OK(file_replace(list.text, membership));
    const double limit = control_group_limit(list.text, root);
    ASSERT(nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0);
    return limit;
}

TEST(the_least_limit_above_a_group_binds_it) {
    ASSERT(limit_in_tree("0::/job/step\n", ".", "memory.max", "5000\n", "max\n") == 5000);
    ASSERT(limit_in_tree("0::/job/step\n", ".", "memory.max", "5000\n", "300\n") == 300);
}

TEST(version_1_groups_are_read_from_the_memory_controller) {
    ASSERT(limit_in_tree("5:cpu:/other\n4:memory:/job/step\n0::/\n", "memory",
                         "memory.limit_in_bytes", "8589934592\n",
                         "9223372036854771712\n") == 8589934592.0);
}

TEST(groups_without_limits_bind_nothing) {
    ASSERT(isinf(limit_in_tree("0::/job/step\nnonsense\n", ".", "memory.max", "max\n", "max\n")));
}
