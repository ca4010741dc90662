#include "physics/forcing/band.h"

#include "base/memory.h"

static bool band_holds(const Box *box, const Term *term, const int64_t mode[AXES]) {
    double k[AXES];
    const double k_squared = wavevector_of(box, mode, k);
    return k_squared > 0 && k_squared >= square(term->radial.k_low / WAVENUMBER_EDGE) &&
           k_squared <= square(term_k_max(term) * WAVENUMBER_EDGE) && box_keeps(box, mode) &&
           choice_holds(&term->force.choice, k);
}

/* Along each line of mz, only the modes beside the lower edge need a look. */
bool band_is_empty(const Box *box, const Term *term) {
    const double k_min = term->radial.k_low, k_max = term_k_max(term);
    for (int64_t mx = 0; mx <= box_top_mode(box, k_max, X); mx++)
        for (int64_t my = 0; my <= box_top_mode(box, k_max, Y); my++) {
            const double horizontal = wavevector_of(box, (int64_t[]){mx, my, 0}, (double[AXES]){0});
            const int64_t mz = box_top_mode(box, sqrt(fmax(square(k_min) - horizontal, 0)), Z);
            if (band_holds(box, term, (int64_t[]){mx, my, mz}) ||
                band_holds(box, term, (int64_t[]){mx, my, mz + 1}))
                return false;
        }
    return true;
}

/* Counts the modes, and lists them if there is room. */
static void find_modes(Band *band, const Term *term) {
    const Slab *slab = band->slab;
    const int64_t top = box_top_mode(&slab->box, term_k_max(term), Z), planes = slab->planes.count;
    band->count = 0;
    for (int64_t pencil = 0; pencil < band->blocks * planes; pencil++) {
        const int64_t my = slab_mode_y(slab, pencil % planes),
                      first = pencil / planes * slab->lanes;
        for (int64_t mx = first; mx < first + slab->lanes; mx++)
            for (int64_t mz = -top; mz <= top; mz++) {
                if (!band_holds(&slab->box, term, (int64_t[]){mx, my, mz}))
                    continue;
                if (band->modes)
                    band->modes[band->count].mode = slab_mode(slab, mx, my, mz);
                band->count++;
            }
        band->first[pencil + 1] = band->count;
    }
}

Band *band_start(Term *term, const Slab *slab) {
    if (term->force.self)
        return term->force.self;
    Band *band = term->force.self = allocate(1, sizeof *band);
    *band = (Band){slab, term->force.choice,
                   .blocks = box_top_mode(&slab->box, term_k_max(term), X) / slab->lanes + 1};
    band->first = allocate(band->blocks * slab->planes.count + 1, sizeof *band->first);
    find_modes(band, term);
    band->modes = allocate(band->count, sizeof *band->modes);
    find_modes(band, term);
    return band;
}

static void destroy(Term *term) {
    Band *band = term->force.self;
    if (!band)
        return;
    free(band->method);
    free(band->modes);
    free(band->first);
    free(band);
}

Range band_modes_in_pencil(const Band *band, const PencilPlace *place) {
    if (place->block >= band->blocks)
        return (Range){0, 0};
    const int64_t *first = band->first + place->block * band->slab->planes.count + place->plane;
    return (Range){first[0], first[1] - first[0]};
}

static void add(const Term *term, const PencilPlace *place, real *const state[],
                real *const d_dt[]) {
    (void)state;
    const Band *band = term->force.self;
    const Range range = band_modes_in_pencil(band, place);
    for (int64_t i = range.first; i < range.first + range.count; i++) {
        const BandMode *each = &band->modes[i];
        for (int c = 0; c < AXES; c++)
            pencil_set(place, d_dt[c], &each->mode,
                       pencil_get(place, d_dt[c], &each->mode) + each->force[c]);
    }
}

Term band_term(Term method, double k_min, double k_max) {
    method.unknown = VELOCITY;
    method.add = add;
    method.radial = (Radial){RADIAL_BAND, .k_low = k_min, .k_high = k_max};
    method.force.origin = method.force.origin ? method.force.origin : FORCE_OF_CASE;
    method.force.destroy = destroy;
    return method;
}

double band_sum(const Band *band) {
    const Slab *slab = band->slab;
    double *of_plane = scratch_take(slab->team.scratch, slab->planes.count, sizeof *of_plane),
           sum = 0;
    for (const BandMode *each = band->modes; each < band->modes + band->count; each++)
        of_plane[each->mode.plane] += each->mode.weight * each->value;
    team_sum_rows(&slab->team, of_plane, slab->planes.count, 1, &sum);
    scratch_return(slab->team.scratch, of_plane);
    return sum;
}

void band_velocity(const Band *band, const Field velocity[AXES], const Mode *mode,
                   double complex u[AXES]) {
    for (int c = 0; c < AXES; c++)
        u[c] = field_get(band->slab, velocity[c], mode);
    choice_project(&band->choice, mode->k, u);
}

double band_energy(Band *band, const Field velocity[AXES]) {
    for (BandMode *each = band->modes; each < band->modes + band->count; each++) {
        double complex u[AXES];
        band_velocity(band, velocity, &each->mode, u);
        each->value = 0;
        for (int c = 0; c < AXES; c++)
            each->value += norm_squared(u[c]) / 2;
    }
    return band_sum(band);
}

double band_power(Band *band, const Field velocity[AXES]) {
    for (BandMode *each = band->modes; each < band->modes + band->count; each++) {
        each->value = 0;
        for (int c = 0; c < AXES; c++)
            each->value +=
                creal(conj(field_get(band->slab, velocity[c], &each->mode)) * each->force[c]);
    }
    return band_sum(band);
}
