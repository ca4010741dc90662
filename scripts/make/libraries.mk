# Where the compiler and the libraries are. A library NAME is taken from under NAME_DIR if that is
# set, else from pkg-config, else from the compiler's own paths. NAME_CFLAGS and NAME_LIBS overrule
# all three.

MPICC ?= mpicc
PKG_CONFIG ?= pkg-config

# $(call package,NAME...): the first that pkg-config knows.
package = $(firstword $(foreach name,$1,$(shell $(PKG_CONFIG) --exists $(name) 2>/dev/null \
	&& echo $(name))))
ask_package = $(if $2,$(shell $(PKG_CONFIG) $1 $2))

# A path as typed in config.mk, where no shell expands ~ and a comment leaves spaces behind.
typed_path = $(patsubst ~/%,$(HOME)/%,$(strip $1))
# Some sites' modules point NAME_DIR at the lib folder itself.
root = $(patsubst %/lib,%,$(patsubst %/lib64,%,$(abspath $(call typed_path,$1))))
search_and_remember = -L$1 -Wl,-rpath,$1
library_paths = $(foreach folder,$(wildcard $1/lib64 $1/lib),$(call search_and_remember,$(folder)))

# $(call find_library,NAME,PACKAGES,LIBRARIES THAT PKG-CONFIG OMITS,LIBRARIES)
define find_library
ifneq ($($1_DIR),)
$1_CFLAGS ?= -I$(call root,$($1_DIR))/include
$1_LIBS ?= $(call library_paths,$(call root,$($1_DIR))) $3 $4
else
$1_PACKAGE := $$(call package,$2)
$1_CFLAGS ?= $$(call ask_package,--cflags,$$($1_PACKAGE))
$1_LIBS ?= $3 $$(or $$(call ask_package,--libs,$$($1_PACKAGE)),$4)
endif
endef

# Debian has one parallel HDF5 for each MPI.
MPI_FAMILY := $(if $(shell $(MPICC) -E -dM -include mpi.h -x c /dev/null 2>/dev/null \
	| grep -w MPICH_VERSION),mpich,openmpi)

$(eval $(call find_library,FFTW,fftw3,-lfftw3_mpi -lfftw3_omp -lfftw3f_mpi -lfftw3f_omp -lfftw3f,-lfftw3))
$(eval $(call find_library,HDF5,hdf5-$(MPI_FAMILY) hdf5,-lhdf5_hl,-lhdf5))
$(eval $(call find_library,GSL,gsl,,-lgsl -lgslcblas))
$(eval $(call find_library,CHECK,check,,-lcheck -lm -pthread))

# As system headers, the libraries' own are spared our warnings.
system_headers = $(patsubst -I%,-isystem %,$(filter-out -I/usr/include,$1))
LIBRARY_CFLAGS := $(call system_headers,$(FFTW_CFLAGS) $(HDF5_CFLAGS) $(GSL_CFLAGS))
LIBRARY_LIBS := $(FFTW_LIBS) $(HDF5_LIBS) $(GSL_LIBS) -lm

# $(call require,NAME...): a command that fails, saying what to do, unless these libraries work.
require = scripts/make/require-libraries.sh '$(MPICC) $(CPPFLAGS) $(LDFLAGS)' \
	$(foreach name,$1,$(name) '$(call typed_path,$($(name)_DIR))' \
		'$($(name)_CFLAGS) $($(name)_LIBS)')
