#!/bin/bash
# fftw-for-mpich.sh FOLDER: builds FOLDER/lib/libfftw3{,f}_mpi.a for MPICH from Debian's source
# package. The rest of FFTW stays the installed one. Nothing outside FOLDER changes.
set -euo pipefail
shopt -s nullglob

mkdir -p "$1"
cd "$1"
rm -rf apt source lib
mkdir -p apt/sources apt/lists/partial source lib

# The machine's own package sources, asked for source packages.
for list in /etc/apt/sources.lis[t] /etc/apt/sources.list.d/*.{list,sources}; do
    sed -E '/^deb-src /d; s/^deb /deb-src /; s/^Types:.*/Types: deb-src/' "$list" \
        >"apt/sources/${list##*/}"
done
apt=(apt-get -qq -o Dir::Etc::SourceList=/dev/null -o "Dir::Etc::SourceParts=$PWD/apt/sources"
    -o "Dir::State::Lists=$PWD/apt/lists" -o "Dir::Cache=$PWD/apt")
"${apt[@]}" update
version=$(dpkg-query --show --showformat='${source:Version}' libfftw3-dev)
(cd apt && "${apt[@]}" source --download-only "fftw3=$version")
tar --extract --file apt/fftw3_*.orig.tar.* --directory source --strip-components=1

cd source
./configure --quiet --enable-mpi --disable-fortran --disable-doc MPICC=mpicc.mpich
cd mpi

build_layer() { # LIBRARY FLAG...
    local library=$1 file
    shift
    for file in *.c; do
        [[ $file == *bench* || $file == testsched.c ]] || mpicc.mpich -O2 -fPIC -I.. "$@" -c "$file"
    done
    ar rcs "../../lib/$library" ./*.o
}
build_layer libfftw3f_mpi.a -DFFTW_SINGLE
build_layer libfftw3_mpi.a
