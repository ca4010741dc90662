#include "physics/initial/losses.h"

#include "uneven/map.h"

static const double LARGEST_HARMLESS_SHARE = 0.01;
/* A smaller share may be round-off. */
static const double SMALLEST_SHARE = 100 * REAL_EPSILON > 1e-11 ? 100 * REAL_EPSILON : 1e-11;

void point_sums_add_plane(PointSums *total, const Box *box, int64_t z, const real *values) {
    const int64_t *n = box->n;
    const double weight = 1 / metric_at(map_metric(box->stretch), (double)z / (double)n[Z]) /
                          (double)(n[X] * n[Y] * n[Z]);
    PointSums sums = {0};
    for (int64_t i = 0; i < n[X] * n[Y]; i++) {
        sums.values += values[i];
        sums.squares += square(values[i]);
    }
    total->values += weight * sums.values;
    total->squares += weight * sums.squares;
}

void losses_add_component(Losses *losses, const Team *team, PointSums sums) {
    double total[] = {sums.values, sums.squares};
    MPI_Allreduce(MPI_IN_PLACE, total, LENGTH_OF(total), MPI_DOUBLE, MPI_SUM, team->comm);
    losses->uniform += square(total[0]);
    losses->given += total[1];
}

static double share_lost(double before, double after, double whole) {
    return before - after > SMALLEST_SHARE * whole ? (before - after) / whole : 0;
}

void losses_note_projection(Losses *losses, double others, double projected) {
    const double whole = losses->truncated + others;
    const double lost = whole * share_lost(whole, projected, whole);
    if (lost > (1 + LARGEST_HARMLESS_SHARE) * losses->truncated) { /* the others have paid */
        losses->given += others;
        losses->truncated += others;
    }
    losses->projected = fmax(losses->truncated - lost, 0);
}

/* A fast uniform flow would hide a loss. */
static double share_of_varying(const Losses *losses, double share) {
    return share * losses->given / fmax(losses->given - losses->uniform, share * losses->given);
}

static bool warn_of_divergence(const Losses *losses, const char *subject, const char *advice,
                               Log *log) {
    const double projection = share_lost(losses->truncated, losses->projected, losses->given);
    const bool plain = projection > LARGEST_HARMLESS_SHARE || projection == 0;
    const double share = plain ? projection : share_of_varying(losses, projection);
    if (share > LARGEST_HARMLESS_SHARE)
        log_warning(log, "%s has divergence: the projection removes %.3g%% of its energy%s; %s",
                    subject, 100 * share, plain ? "" : " about the mean", advice);
    return share > LARGEST_HARMLESS_SHARE;
}

static bool can_be_judged(const Losses *losses) {
    return losses->given > 0 && isfinite(losses->given);
}

void losses_report(const Losses *losses, const char *subject, const char *advice, Log *log) {
    if (!can_be_judged(losses))
        return;
    log_note(log, "  the truncation removes %.3g%% of the energy of %s, and the projection %.3g%%",
             100 * share_lost(losses->given, losses->truncated, losses->given), subject,
             100 * share_lost(losses->truncated, losses->projected, losses->given));
    warn_of_divergence(losses, subject, advice, log);
}

bool losses_warn(const Losses *losses, const char *subject, const char *advice, Log *log) {
    if (!can_be_judged(losses))
        return false;
    const double truncation = share_lost(losses->given, losses->truncated, losses->given);
    const double share = truncation > 0 ? share_of_varying(losses, truncation) : 0;
    if (share > LARGEST_HARMLESS_SHARE)
        log_warning(log,
                    "%s loses %.3g%% of its energy about the mean, in modes that the grid does not "
                    "keep; raise grid.n, unless that is meant",
                    subject, 100 * share);
    return warn_of_divergence(losses, subject, advice, log) || share > LARGEST_HARMLESS_SHARE;
}

void losses_report_dropped(double share, const char *noun, double time, Log *log) {
    const bool is_great = share > 0.01;
    if (share > 0)
        log_line(log, is_great ? LINE_WARNING : LINE_NOTE,
                 "at t = %g, the new grid drops %.3g%% of the energy of the %s%s", time,
                 100 * share, noun, is_great ? "; use a finer one, or coarsen later" : "");
}
