#include "api/anchor.h"

#include <string.h>
#include <unistd.h>

/* Empty if it is unknown, or leaves no room in a path for the output folder. */
static Path working_directory(const Run *run) {
    Path path;
    if (!getcwd(path.text, CASE_PATH_SIZE - 1 - strlen(run->settings->output.directory)))
        path.text[0] = '\0';
    return path;
}

void anchor_drop(Anchor *anchor, const Run *run) {
    if (run->tie == TIE_APART && run_has_folder(run) && run->settings->output.directory[0] != '/')
        anchor->home = working_directory(run);
}

static void make_absolute(Path *path, const char *home) {
    if (path->text[0] && path->text[0] != '/')
        *path = path_of("%s/%s", home, path->text);
}

void anchor_hold(Anchor *anchor, Run *run) {
    const char *home = anchor->home.text;
    const bool is_tied = run->tie != TIE_APART;
    if (!*home || !is_tied || strcmp(home, working_directory(run).text) == 0 || !path_exists(home))
        return; /* a home that is gone has been renamed, with the program in it */
    char *folder = run->settings->output.directory;
    const Path whole = path_of("%s/%s", home, folder);
    memcpy(folder, whole.text, strlen(whole.text) + 1);
    make_absolute(&run->lock.path, home);
    make_absolute(&run->stop.stop_file, home);
    *anchor = (Anchor){0};
}
