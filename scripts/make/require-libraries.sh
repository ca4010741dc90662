#!/bin/bash
# require-libraries.sh COMPILER [NAME FOLDER FLAGS]...
# Links a tiny program against each library, and names every one that is missing.
set -euo pipefail

declare -A title=(
    [MPI]="an MPI C compiler with OpenMP"
    [FFTW]="FFTW 3 with MPI and OpenMP, in double and single precision"
    [HDF5]="parallel HDF5 with its high-level library"
    [GSL]="the GNU Scientific Library"
    [CHECK]="the Check test framework"
)
declare -A header=(
    [MPI]="mpi.h omp.h" [FFTW]="fftw3-mpi.h" [HDF5]="hdf5.h hdf5_hl.h"
    [GSL]="gsl/gsl_integration.h" [CHECK]="check.h"
)
declare -A calls=(
    [MPI]="MPI_Init(0, 0); omp_get_max_threads();"
    [FFTW]="fftw_init_threads(); fftw_mpi_init(); fftwf_init_threads(); fftwf_mpi_init();"
    [HDF5]="H5Pset_fapl_mpio(0, MPI_COMM_WORLD, MPI_INFO_NULL); H5DSis_scale(0);"
    [GSL]="gsl_integration_workspace_alloc(1);"
    [CHECK]="srunner_create(0);"
)

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
compiler=$1
shift

missing() { # NAME REASON
    local variable=$1_DIR
    [[ $1 != MPI ]] || variable=MPICC
    printf 'Missing: %s.\n    %s\n    Load its module, or set %s.\n' \
        "${title[$1]}" "$2" "$variable" >&2
    return 1
}

probe() { # NAME FOLDER FLAGS
    local headers
    [[ -z $2 || -d $2 ]] || missing "$1" "$1_DIR is $2, which is not a folder" || return
    read -ra headers <<<"${header[$1]}"
    printf '#include <%s>\n' "${headers[@]}" >"$scratch/probe.c"
    echo "int main(void) { ${calls[$1]} return 0; }" >>"$scratch/probe.c"
    # The compiler and flags are shell words, as in make's own commands.
    LC_ALL=C sh -c "$compiler -fopenmp \"\$1/probe.c\" $3 -lm -o \"\$1/probe\"" sh "$scratch" \
        2>"$scratch/errors" && return
    missing "$1" "$(grep -m1 -oE '(error: |undefined |cannot find ).*' "$scratch/errors" ||
        head -n1 "$scratch/errors")"
}

status=0
if probe MPI "" ""; then
    while (($# > 0)); do
        probe "$1" "$2" "$3" || status=1
        shift 3
    done
else
    status=1
fi
((status == 0)) ||
    echo 'On Debian or Ubuntu, "make deps" installs what is missing. See docs/install.md.' >&2
exit $status
