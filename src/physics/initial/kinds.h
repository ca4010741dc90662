/* The initial fields: one file each, and one row in initial.c. The functions of each are as in
 * initial.h. */
#pragma once

#include "physics/initial/initial.h"
#include "physics/initial/modes.h"

Status taylor_green_fill(Flow *flow);
double taylor_green_lowest_wavenumber(const Case *settings, const Box *box);

Status abc_describe(const Case *settings, const Box *box, Log *log);
Status abc_fill(Flow *flow);
double abc_lowest_wavenumber(const Case *settings, const Box *box);

Status pope_describe(const Case *settings, const Box *box, Log *log);
Status pope_fill(Flow *flow);
double pope_lowest_wavenumber(const Case *settings, const Box *box);

Status wake_describe(const Case *settings, const Box *box, Log *log);
Status wake_fill(Flow *flow);

bool initial_has_formula(const Case *settings, const Model *model, const Unknown *unknown);
Status formulas_describe(const Case *settings, const Box *box, Log *log);
Status formulas_fill(Flow *flow);
