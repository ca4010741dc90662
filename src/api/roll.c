#include "api/roll.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/mark.h"
#include "base/memory.h"

/* An answer, of which the ranks take the least. They agree on a call if its mark is minus
 * MINUS_MARK.
 */
enum { FIRST_ABSENT, MARK, MINUS_MARK, ANSWER_SIZE };
enum { PURPOSE_SIZE = 256, PAUSE_NANOSECONDS = 1000 * 1000 };

struct Roll {
    Roll *next;
    Team team;
    pid_t process;
    int holders;    /* the solvers, and the program's communicator while that lasts */
    int solvers;    /* so far */
    bool is_closed; /* some rank has answered as absent, perhaps this one */
    int64_t answer[ANSWER_SIZE];
    MPI_Request request;
};

// NOLINTBEGIN(*-avoid-non-const-global-variables)
static Roll *rolls;
static int roll_key = MPI_KEYVAL_INVALID;
// NOLINTEND(*-avoid-non-const-global-variables)

// NOLINTBEGIN(*.MPI-Checker): it cannot follow a request from one function to another
static void answer(Roll *roll, bool present, int64_t mark) {
    roll->answer[FIRST_ABSENT] = present ? roll->team.size : roll->team.rank;
    roll->answer[MARK] = mark;
    roll->answer[MINUS_MARK] = -mark;
    MPI_Iallreduce(MPI_IN_PLACE, roll->answer, ANSWER_SIZE, MPI_INT64_T, MPI_MIN, roll->team.comm,
                   &roll->request);
}

static bool all_have_answered(Roll *roll) {
    int done = 0;
    MPI_Test(&roll->request, &done, MPI_STATUS_IGNORE);
    return done;
}

static void leave(Roll *roll) {
    if (!roll->is_closed && roll->process == getpid())
        answer(roll, false, 0);
    roll->is_closed = true;
}

static Status name_the_difference(const Team *team, const char own[PURPOSE_SIZE]) {
    char first[PURPOSE_SIZE];
    memcpy(first, own, sizeof first);
    MPI_Bcast(first, sizeof first, MPI_CHAR, 0, team->comm);
    return team_agree(team, strcmp(first, own) == 0
                                ? SUCCESS
                                : failure(EXIT_BAD_INPUT,
                                          "rank 0 is at %s while rank %d is at %s; every rank "
                                          "must make the same calls",
                                          first, team->rank, own));
}

static bool calls_differed(const Roll *roll) {
    return !roll->is_closed && roll->answer[MARK] != -roll->answer[MINUS_MARK];
}

/* Where calls differ, a rank's `excuse` for its own is the better explanation, if it is a failure.
 */
static Status call_with_excuse(Roll *roll, const char *call, int number, Status excuse) {
    if (roll->process != getpid())
        return failure(EXIT_BAD_INPUT, "a forked process cannot stand in for rank %d of %d",
                       roll->team.rank, roll->team.size);
    char purpose[PURPOSE_SIZE] = "";
    snprintf(purpose, sizeof purpose, "%.200s for solver %d", call, number);
    if (!roll->is_closed) {
        answer(roll, true, text_mark(0, purpose));
        MPI_Wait(&roll->request, MPI_STATUS_IGNORE);
        roll->is_closed = roll->answer[FIRST_ABSENT] < roll->team.size;
    }
    if (roll->is_closed)
        return failure(EXIT_SYSTEM, "rank %d has ended, while the others still need it for %s",
                       (int)roll->answer[FIRST_ABSENT], purpose);
    if (!calls_differed(roll))
        return SUCCESS;
    TRY(team_agree(&roll->team, excuse));
    return name_the_difference(&roll->team, purpose);
}
// NOLINTEND(*.MPI-Checker)

Status roll_call(Roll *roll, const char *call, int number) {
    return roll ? call_with_excuse(roll, call, number, SUCCESS) : SUCCESS;
}

Status roll_end_callback(Roll *roll, int number, Status outcome) {
    if (!roll)
        return outcome;
    Status first = SUCCESS, last;
    while (failed(last = call_with_excuse(roll, "the end of a callback", number, outcome))) {
        if (!calls_differed(roll) || roll->process != getpid())
            return last;
        first = failed(first) ? first : last;
    }
    TRY(team_agree(&roll->team, first));
    return team_agree(&roll->team, outcome);
}

int roll_share(Roll *roll) {
    if (!roll)
        return 0;
    roll->holders++;
    return ++roll->solvers;
}

void roll_release(Roll *roll) {
    if (roll && --roll->holders == 0)
        leave(roll);
}

static void free_those_over(void) {
    for (Roll **place = &rolls; *place;) {
        Roll *roll = *place;
        if (roll->holders > 0 || !all_have_answered(roll)) {
            place = &roll->next;
            continue;
        }
        *place = roll->next;
        MPI_Comm_free(&roll->team.comm);
        free(roll);
    }
}

static int on_freeing_communicator(MPI_Comm comm, int key, void *roll, void *unused) {
    (void)comm, (void)key, (void)unused;
    roll_release(roll);
    return MPI_SUCCESS;
}

/* MPI_Finalize() begins by deleting the attributes of MPI_COMM_SELF, while all of MPI still works.
 * The wait may be long, so it sleeps. */
static int on_finalizing(MPI_Comm comm, int key, void *value, void *unused) {
    (void)comm, (void)key, (void)value, (void)unused;
    for (Roll *roll = rolls; roll; roll = roll->next)
        leave(roll);
    for (Roll *roll = rolls; roll; roll = roll->next)
        while (roll->process == getpid() && !all_have_answered(roll))
            nanosleep(&(struct timespec){.tv_nsec = PAUSE_NANOSECONDS}, NULL);
    return MPI_SUCCESS;
}

static void make_keys(void) {
    int end_key = MPI_KEYVAL_INVALID;
    MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, on_freeing_communicator, &roll_key, NULL);
    MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, on_finalizing, &end_key, NULL);
    MPI_Comm_set_attr(MPI_COMM_SELF, end_key, NULL);
}

/* A copy inherits the program's handler of errors, and mpi4py's only returns a code. No rank could
 * go on after a lost message, nor tell the others, so Whorl reads no such codes but this one. */
static Status copy_of(MPI_Comm comm, MPI_Comm *copy) {
    const int code = MPI_Comm_dup(comm, copy);
    if (code == MPI_SUCCESS) {
        MPI_Comm_set_errhandler(*copy, MPI_ERRORS_ARE_FATAL);
        return SUCCESS;
    }
    char reason[MPI_MAX_ERROR_STRING] = "";
    MPI_Error_string(code, reason, &(int){0});
    return failure(EXIT_SYSTEM, "MPI cannot copy the communicator: %s", reason);
}

static Status start_roll(MPI_Comm comm, Roll **roll) {
    MPI_Comm copy = MPI_COMM_NULL;
    TRY(copy_of(comm, &copy));
    const Team team = team_of(copy);
    Roll *made = malloc(sizeof *made);
    const Status room = team_agree(&team, allocated(made, sizeof *made));
    if (!made || failed(room)) {
        free(made);
        MPI_Comm_free(&copy);
        return room;
    }
    *made = (Roll){rolls, team, getpid(), .holders = 1, .request = MPI_REQUEST_NULL};
    *roll = rolls = made;
    MPI_Comm_set_attr(comm, roll_key, made);
    return SUCCESS;
}

Status roll_join(MPI_Comm comm, Roll **roll, int *number, MPI_Comm *copy) {
    *roll = NULL;
    if (team_of(comm).size == 1)
        return copy_of(comm, copy);
    if (roll_key == MPI_KEYVAL_INVALID)
        make_keys();
    Roll *known = NULL;
    int found = 0;
    MPI_Comm_get_attr(comm, roll_key, (void *)&known, &found);
    if (!found)
        TRY(start_roll(comm, &known));
    TRY(roll_call(known, "whorl_create()", known->solvers + 1));
    free_those_over();
    TRY(copy_of(comm, copy));
    known->holders++;
    *number = ++known->solvers;
    *roll = known;
    return SUCCESS;
}
