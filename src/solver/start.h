/* For app/bench.c, until it includes this itself. */
#include "run/start.h"
