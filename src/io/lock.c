#include "io/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* A run that was just killed may need a moment to let go. */
enum { ATTEMPTS = 20, PAUSE_NANOSECONDS = 50 * 1000 * 1000 };

static Lock *held_here; // NOLINT(*-avoid-non-const-global-variables)

static bool is_file_of(const Lock *lock, const char *path) {
    struct stat opened, named;
    return fstat(lock->descriptor, &opened) == 0 && stat(path, &named) == 0 &&
           opened.st_ino == named.st_ino;
}

/* The system would grant the lock again to another solver of this process, as in a callback. */
static bool is_held_here(const char *path) {
    for (const Lock *each = held_here; each; each = each->next)
        if (is_file_of(each, path))
            return true;
    return false;
}

/* Succeeds without `held` if the lock is another's. */
static Status attempt(Lock *lock, const char *folder) {
    lock->descriptor = open(lock->path.text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (lock->descriptor < 0)
        return file_failure("write in the folder", folder, errno);
    const struct flock whole_file = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (fcntl(lock->descriptor, F_SETLK, &whole_file) == 0) {
        /* The last holder removes the file, perhaps after this process opened it. */
        lock->held = is_file_of(lock, lock->path.text);
    } else if (errno != EACCES && errno != EAGAIN) {
        log_warning(lock->log, "cannot lock %s (%s); make sure that no other run uses it", folder,
                    strerror(errno));
        lock->held = true;
    }
    if (!lock->held)
        close(lock->descriptor);
    return SUCCESS;
}

Status lock_take(Lock *lock, const char *folder) {
    if (lock->held)
        return SUCCESS;
    lock->path = path_of("%s/.whorl-lock", folder);
    for (int i = 0; i < ATTEMPTS && !is_held_here(lock->path.text); i++) {
        TRY(attempt(lock, folder));
        if (lock->held) {
            lock->next = held_here;
            held_here = lock;
            return SUCCESS;
        }
        nanosleep(&(struct timespec){.tv_nsec = PAUSE_NANOSECONDS}, NULL);
    }
    return failure(EXIT_BAD_INPUT,
                   "another run is using %s; wait for it, stop it, or set another output.directory",
                   folder);
}

void lock_release(Lock *lock) {
    if (!lock->held)
        return;
    Lock **place = &held_here;
    while (*place != lock)
        place = &(*place)->next;
    *place = lock->next;
    unlink(lock->path.text);
    close(lock->descriptor);
    lock->held = false;
}
