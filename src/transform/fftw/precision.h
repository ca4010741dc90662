/* FFTW in the precision of `real`: FFTW(execute) is fftw_execute or fftwf_execute. */
#pragma once

#include <complex.h> /* first, so that FFTW's complex type is C's */
#include <fftw3-mpi.h>

#ifdef WHORL_SINGLE
#define FFTW(name) fftwf_##name
#else
#define FFTW(name) fftw_##name
#endif

typedef FFTW(complex) FftwComplex;
typedef FFTW(plan) FftwPlan;
