#include "base/isa.h"

static const struct {
    const char *name;
    int vector_bytes;
} sets[] = {
    [ISA_PORTABLE] = {"portable", 16},
    [ISA_AVX2] = {"AVX2", 32},
    [ISA_AVX512] = {"AVX-512", 64},
};

Isa isa_widest_here(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        return ISA_AVX512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return ISA_AVX2;
#endif
    return ISA_PORTABLE;
}

Status isa_choose(const Team *team, Isa wanted, Isa *chosen) {
    int widest = (int)isa_widest_here();
    MPI_Allreduce(MPI_IN_PLACE, &widest, 1, MPI_INT, MPI_MIN, team->comm);
    if ((int)wanted > widest)
        return failure(EXIT_BAD_INPUT, "this processor has no %s; set run.instruction_set = auto",
                       isa_name(wanted));
    *chosen = wanted == ISA_AUTO ? (Isa)widest : wanted;
    return SUCCESS;
}

const char *isa_name(Isa isa) {
    return sets[isa].name;
}

int isa_lanes(Isa isa) {
    return sets[isa].vector_bytes / (int)sizeof(real);
}
