/* The most memory that this process has held, in bytes, by Linux's own count. Pages that several
 * processes share are divided among them, so the ranks' figures add up. NaN if it is not known. */
#pragma once

double peak_memory(void);
