/* The entry point of whorl.h that reads the headings of a program's table as those of a file. */
#include <stdio.h>

#include "include/whorl.h"
#include "io/input/headings.h"

static void keep_warning(void *outcome, bool is_warning, const char *line) {
    (void)is_warning;
    snprintf(((WhorlStatus *)outcome)->message, sizeof((WhorlStatus *)outcome)->message, "%s",
             line);
}

WhorlStatus whorl_position_columns(const char *table, int count, const char *const headings[],
                                   int column[3]) {
    bool given = table && headings && column && count > 0;
    for (int i = 0; given && i < count; i++)
        given = headings[i] != NULL;
    if (!given)
        return (WhorlStatus){WHORL_BAD_INPUT,
                             "whorl_position_columns() was given NULL, or no headings"};
    WhorlStatus outcome = {WHORL_OK, ""};
    const Status status =
        headings_choose_columns((Headings){count, headings}, table,
                                &(Log){.write = keep_warning, .context = &outcome}, column);
    if (failed(status)) {
        outcome.code = WHORL_BAD_INPUT;
        keep_warning(&outcome, false, status.message);
    }
    return outcome;
}
