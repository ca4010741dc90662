/* The settings that the library shares with the program that calls it: HDF5's and GSL's handlers of
 * errors, FFTW's threads, the locale, and the processor's rounding and traps. The library puts in
 * its own while it works, and the program's are back whenever the program's code runs. */
#pragma once

#include <fenv.h>
#include <gsl/gsl_errno.h>
#include <hdf5.h>
#include <locale.h>

typedef struct {
    H5E_auto2_t hdf5_handler;
    void *hdf5_context;
    bool has_hdf5_handler; /* false if it is of HDF5's older kind, which is left in place */
    gsl_error_handler_t *gsl_handler;
    int fftw_threads;
    locale_t locale;
    fenv_t arithmetic;
    int threads; /* of the solver; 0 until they are known */
} Host;

void host_save(Host *host);
void host_restore(const Host *host);

/* Between those two: extends them to the solver's threads, and makes it safe to fork. */
void host_add_threads(Host *host, int threads);

/* Runs a statement of the program's code. */
#define AS_HOST(host, statement)                                                                   \
    do {                                                                                           \
        host_restore(host);                                                                        \
        statement;                                                                                 \
        host_save(host);                                                                           \
    } while (0)
