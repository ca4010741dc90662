/* The roll call with which every collective entry point begins. Without it, the ranks would wait
 * for ever for one that has ended, or take the messages of one call for those of another.
 *
 * All solvers made on one communicator share a roll. A rank that reaches MPI_Finalize() answers the
 * next call as absent. So it fails only those that go on to wait for it, and not one that draws
 * figures alone. A communicator of one rank has the roll NULL. */
#pragma once

#include "base/team.h"

typedef struct Roll Roll;

/* Takes a place on the roll of the program's `comm`, and gives the solver a copy of `comm` on which
 * any error of MPI ends the job. `number` counts the solvers of this roll. Collective. */
Status roll_join(MPI_Comm comm, Roll **roll, int *number, MPI_Comm *copy);

/* Takes one more place, for the copy of a solver, and returns its number. Every rank calls it. */
int roll_share(Roll *roll);

/* Succeeds if every rank has come to the same `call`, such as "whorl_get(u)", of solver `number`.
 * Collective. */
Status roll_call(Roll *roll, const char *call, int number);

/* Comes after a callback of solver `number`, which had this `outcome` here, and gives the failure
 * of any rank. Ranks still within the callback get that failure from whatever they call.
 * Collective. */
Status roll_end_callback(Roll *roll, int number, Status outcome);

/* Waits for no other rank. */
void roll_release(Roll *roll);
