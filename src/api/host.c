#include "api/host.h"

#include "transform/fftw/precision.h"

/* FFTW has this function from version 3.3.9 on. */
__attribute__((weak)) int FFTW(planner_nthreads)(void); // NOLINT(*-redundant-declaration)

static int fftw_threads(void) {
    return FFTW(planner_nthreads) ? FFTW(planner_nthreads)() : 1;
}

void host_save(Host *host) {
    host->fftw_threads = fftw_threads();
    fegetenv(&host->arithmetic);
    fesetenv(FE_DFL_ENV);
    /* Numbers are read and written with a decimal point, whatever the program's language. */
    host->locale = uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
    host->gsl_handler = gsl_set_error_handler_off();
    unsigned is_newer_kind = 0;
    H5Eauto_is_v2(H5E_DEFAULT, &is_newer_kind);
    host->has_hdf5_handler =
        is_newer_kind && H5Eget_auto2(H5E_DEFAULT, &host->hdf5_handler, &host->hdf5_context) >= 0;
    if (host->has_hdf5_handler)
        H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

void host_restore(const Host *host) {
    if (host->has_hdf5_handler)
        H5Eset_auto2(H5E_DEFAULT, host->hdf5_handler, host->hdf5_context);
    if (fftw_threads() != host->fftw_threads)
        FFTW(plan_with_nthreads)(host->fftw_threads);
    gsl_set_error_handler(host->gsl_handler);
    const locale_t ours = uselocale(host->locale);
    if (ours != host->locale)
        freelocale(ours);
    fesetenv(&host->arithmetic);
}
