#include "io/initial_state.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "support/simulation.h"
#include "support/test.h"

/* Enough points for several tiles. */
static const int points[AXES] = {45, 40, 48};

/* u = cos(y + 2 z), v = cos(z + 2 x), w = cos(x + 2 y) */
static double wave(int c, const int index[AXES]) {
    const int a = (c + 1) % AXES, b = (c + 2) % AXES;
    return cos(TWO_PI * ((double)index[a] / points[a] + 2.0 * index[b] / points[b]));
}

/* `order` names the indices, with c for the component. */
static void write_npy(const char *path, const char *order, bool fortran) {
    int size[4], total = 1;
    for (int i = 0; i < 4; total *= size[i++])
        size[i] = order[i] == 'c' ? AXES : points[order[i] - 'x'];
    char header[128];
    const int length =
        sprintf(header, "{'descr': '=f8', 'fortran_order': %s, 'shape': (%d, %d, %d, %d), }\n",
                fortran ? "True" : "False", size[0], size[1], size[2], size[3]);
    FILE *file = fopen(path, "wb");
    ASSERT(file);
    fprintf(file, "\x93NUMPY%c%c%c%c%s", 1, 0, length, 0, header);
    for (int position = 0; position < total; position++) {
        int index[AXES + 1] = {0};
        for (int step = 0, rest = position; step < 4; step++) {
            const int i = fortran ? step : 3 - step;
            index[order[i] == 'c' ? AXES : order[i] - 'x'] = rest % size[i];
            rest /= size[i];
        }
        fwrite(&(double){wave(index[AXES], index)}, sizeof(double), 1, file);
    }
    ASSERT(fclose(file) == 0);
}

static void assert_reads_the_waves(const char *path, const char *axes, double spare_bytes) {
    Simulation *run =
        simulation_create("initial.type=file initial.path=%s initial.axes=%s", path, axes);
    ASSERT_OK(initial_state_fill(&run->flow, spare_bytes));
    const Slab *slab = &run->flow.slab;
    FOR_EACH_MODE (mode, slab) {
        for (int c = 0; c < AXES; c++) {
            const int64_t a = mode.m[(c + 1) % AXES], b = mode.m[(c + 2) % AXES];
            const double expected = mode.m[c] == 0 && llabs(a) == 1 && b == 2 * a ? 0.5 : 0;
            ASSERT_NEAR(cabs(field_get(slab, run->flow.state[c], &mode) - expected), 0,
                        ROUNDING(1e-15));
        }
    }
    simulation_destroy(run);
}

TEST(any_order_of_storage_is_read_with_memory_to_spare_or_without) {
    const struct {
        const char *order, *axes;
        bool fortran;
    } files[] = {{"yzxc", "yzx", false}, {"cxzy", "xzy", true}, {"zxyc", "zxy", true}};
    const Team team = test_team();
    char path[] = "/tmp/whorl-test-XXXXXX";
    if (team.rank == 0)
        ASSERT(close(mkstemp(path)) == 0);
    for (int i = 0; i < LENGTH_OF(files); i++) {
        if (team.rank == 0)
            write_npy(path, files[i].order, files[i].fortran);
        MPI_Bcast(path, sizeof path, MPI_CHAR, 0, team.comm);
        assert_reads_the_waves(path, files[i].axes, INFINITY);
        if (i == 0)
            assert_reads_the_waves(path, files[i].axes, 0);
        MPI_Barrier(team.comm);
    }
    if (team.rank == 0)
        unlink(path);
}
