/* Preloaded with KILL_AT_RENAME="N NAME", this sends SIGKILL just before the Nth time that a file
 * would get a name that ends in NAME. */
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's names are reserved
int rename(const char *from, const char *to) {
    static long times;
    char *name = getenv("KILL_AT_RENAME");
    const long fatal = name ? strtol(name, &name, 10) : 0;
    const char *found = name ? strstr(to, name + 1) : NULL;
    if (found && strcmp(found, name + 1) == 0 && ++times == fatal)
        raise(SIGKILL);
    return renameat(AT_FDCWD, from, AT_FDCWD, to);
}
