/* Wall-clock times in SLURM's spellings: MM, MM:SS, HH:MM:SS, D-HH, D-HH:MM and D-HH:MM:SS. */
#pragma once

#include <stdbool.h>

enum { DURATION_TEXT_SIZE = 48 };

/* As in SLURM, 0 stands for no limit, and so do the words none, unlimited and infinite. */
bool parse_duration(const char *text, double *seconds);

void format_duration(double seconds, char text[DURATION_TEXT_SIZE]);
