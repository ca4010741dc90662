#include "api/host.h"

#include <omp.h>
#include <pthread.h>

#include "transform/fftw/precision.h"

/* FFTW has this function from version 3.3.9 on. */
__attribute__((weak)) int FFTW(planner_nthreads)(void); // NOLINT(*-redundant-declaration)

static int fftw_threads(void) {
    return FFTW(planner_nthreads) ? FFTW(planner_nthreads)() : 1;
}

/* Rounding and traps belong to a thread, and OpenMP lends us those of the program. */
static _Thread_local struct {
    fenv_t arithmetic;
    bool is_saved;
} worker; // NOLINT(*-avoid-non-const-global-variables)

static void save_workers(const Host *host) {
    if (host->threads <= 1)
        return;
#pragma omp parallel num_threads(host->threads)
    if (omp_get_thread_num() > 0) {
        worker.is_saved = fegetenv(&worker.arithmetic) == 0;
        fesetenv(FE_DFL_ENV);
    }
}

/* A thread that began during our work gets what it would have inherited from the program. */
static void restore_workers(const Host *host) {
    if (host->threads <= 1)
        return;
#pragma omp parallel num_threads(host->threads)
    if (omp_get_thread_num() > 0) {
        fesetenv(worker.is_saved ? &worker.arithmetic : &host->arithmetic);
        worker.is_saved = false;
    }
}

/* A forked process has none of its parent's other threads, but GCC's OpenMP would wait for them. So
 * they end before a fork, and both processes start new ones when they need them. OpenMP has this
 * function from version 5 on, as in GCC 9. */
static void end_idle_threads(void) {
#if _OPENMP >= 201811 || (__GNUC__ >= 9 && !defined(__clang__))
    omp_pause_resource_all(omp_pause_soft);
#endif
}

static void prepare_for_forks(void) {
    pthread_atfork(end_idle_threads, NULL, NULL);
}

void host_add_threads(Host *host, int threads) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (threads > 1)
        pthread_once(&once, prepare_for_forks);
    host_restore(host);
    host->threads = threads;
    host_save(host);
}

void host_save(Host *host) {
    save_workers(host);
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
    restore_workers(host);
    fesetenv(&host->arithmetic);
}
