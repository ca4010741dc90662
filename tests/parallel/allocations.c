/* A step allocates nothing, once the first cycle of steps has taken its scratch memory. */
#include "support/simulation.h"
#include "support/test.h"

TEST(a_step_allocates_nothing) {
    static const char *const cases[] = {
        "run.ranks_per_node=1",
        "run.engine=fftw time.scheme=rk4 forcing.type=constant-energy",
        "fluid.rotation=1 scalar.brunt_vaisala=1 forcing.type=formula forcing.fx=sin(y)",
        "grid.dealias=cycled-shift les.model=dynamic fluid.hyperviscosity=1e-6",
        "magnetic.diffusivity=0.1 magnetic.energy=0.1 run.exchange_bits=16",
        "grid.stretch=1.5"};
    for (int i = 0; i < LENGTH_OF(cases); i++) {
        Simulation *run = simulation_create("grid.n=8 time.end=1e3 %s", cases[i]);
        long before = 0;
        for (simulation_start(run); run->clock.step < 32; simulation_step(run))
            before = run->clock.step <= 16 ? test_allocations() : before;
        ASSERT(before > 0 && test_allocations() == before);
        simulation_destroy(run);
    }
}
