/* What stepping needs, besides the fields, to go on with the same bits. */
#pragma once

#include "base/records.h"
#include "stepping/stepper.h"

void clock_records(Records records, Clock *clock);

/* On restoring, whatever the step control does not find begins as zero. */
void stepper_records(Records records, Stepper *stepper, const Model *model);
