/* Choosing the checkpoint to go on from, on a file system that may fail for a moment. */
#pragma once

#include "run/phase.h"

/* Goes to its stage, and restores the flow, the stepper and the clock from the newest sound
 * checkpoint. The one before it stands in for a file that is damaged or spoilt by a blow-up, but
 * never for one that the system fails to read, which may well be sound. Once a field has been read
 * the phase is SPOILT, and the caller lifts that after a success. Collective. */
Status resume_from_checkpoint(Run *run, const Findings *found, OutputCounts *counts);
