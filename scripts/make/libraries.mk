# Where the compiler and the libraries are.

MPICC ?= mpicc
LIBRARY_CFLAGS := $(patsubst -I%,-isystem %,$(shell pkg-config --cflags hdf5-openmpi fftw3 gsl))
LIBRARY_LIBS := -lfftw3_mpi -lfftw3_omp -lfftw3 -lfftw3f_mpi -lfftw3f_omp -lfftw3f \
	$(shell pkg-config --libs hdf5-openmpi gsl) -lhdf5_hl -lm
CHECK_LIBS := $(shell pkg-config --libs check)
