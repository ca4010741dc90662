#include "transform/fftw/cube.h"

#include <limits.h>

#include "base/memory.h"
#include "transform/fftw/planner.h"

int64_t cube_array_bytes(const int64_t n[AXES], const Team *team) {
    const int64_t rows = max_int(cube_block(n[Z], team) * n[Y], cube_block(n[Y], team) * n[Z]);
    return rows * (n[X] / 2 + 1) * (int64_t)sizeof(FftwComplex);
}

/* FFTW's transposes count a rank's reals in an int, and cannot be told to split their messages. */
Status cube_check_size(const int64_t n[AXES], const Team *team) {
    const int64_t bytes = cube_array_bytes(n, team);
    if (team->size == 1 || bytes / (int64_t)sizeof(real) <= INT_MAX)
        return SUCCESS;
    return failure(EXIT_BAD_INPUT,
                   "FFTW-MPI needs under %d GiB of a field on each rank, and here has %.1f GiB; "
                   "use more ranks",
                   2 * (int)sizeof(real), (double)bytes / 0x1p30);
}

static Status plan(Cube *cube, const Team *team, unsigned rigour) {
    const int64_t *n = cube->n;
    real *points = cube->arrays[0];
    FftwComplex *modes = (FftwComplex *)points;
    FFTW(plan_with_nthreads)(team->threads);
    cube->to_points = FFTW(mpi_plan_dft_c2r_3d)(n[Z], n[Y], n[X], modes, points, team->comm,
                                                rigour | FFTW_MPI_TRANSPOSED_IN);
    cube->to_modes = FFTW(mpi_plan_dft_r2c_3d)(n[Z], n[Y], n[X], points, modes, team->comm,
                                               rigour | FFTW_MPI_TRANSPOSED_OUT);
    FFTW(plan_with_nthreads)(1);
    if (!cube->to_points || !cube->to_modes)
        return failure(EXIT_SYSTEM, "FFTW could not plan a transform of this grid");
    return SUCCESS;
}

Status cube_create(const int64_t n[AXES], const Team *team, int array_count, unsigned rigour,
                   Cube *cube) {
    *cube = (Cube){.n = {n[X], n[Y], n[Z]}, .row_modes = n[X] / 2 + 1};
    TRY(cube_check_size(n, team));
    TRY(team_agree(team, planner_prepare()));
    ptrdiff_t z_count = 0, z_first = 0, y_count = 0, y_first = 0;
    const ptrdiff_t modes = FFTW(mpi_local_size_3d_transposed)(
        n[Z], n[Y], cube->row_modes, team->comm, &z_count, &z_first, &y_count, &y_first);
    cube->z_planes = (Range){z_first, z_count};
    cube->y_planes = (Range){y_first, y_count};
    cube->array_bytes = modes * (int64_t)sizeof(FftwComplex);
    cube->arrays = allocate(array_count, sizeof *cube->arrays);
    while (cube->array_count < array_count) {
        real *array = allocate_among_threads(cube->array_bytes, cube->array_bytes, team->threads);
        cube->arrays[cube->array_count++] = array;
        TRY(team_agree(team, allocated(array, cube->array_bytes)));
    }
    return team_agree(team, plan(cube, team, rigour));
}

void cube_destroy(Cube *cube) {
    if (cube->to_points)
        FFTW(destroy_plan)(cube->to_points);
    if (cube->to_modes)
        FFTW(destroy_plan)(cube->to_modes);
    for (int i = 0; i < cube->array_count; i++)
        free(cube->arrays[i]);
    free(cube->arrays);
}

void cube_to_points(const Cube *cube, int array) {
    real *values = cube->arrays[array];
    FFTW(mpi_execute_dft_c2r)(cube->to_points, (FftwComplex *)values, values);
}

void cube_to_modes(const Cube *cube, int array) {
    real *values = cube->arrays[array];
    FFTW(mpi_execute_dft_r2c)(cube->to_modes, values, (FftwComplex *)values);
}
