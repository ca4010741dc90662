/* A spectrum from a table of k and E(k): a power law between neighbouring rows, and zero outside
 * the table or between two rows of which one is zero. */
#include <gsl/gsl_interp.h>
#include <inttypes.h>

#include "io/initial/file.h"
#include "io/input/table.h"

#define SAME_K 1e-9 /* a shell this close to a row takes the row's value */

static void swap(double *a, double *b) {
    const double first = *a;
    *a = *b;
    *b = first;
}

/* 1 if k rises in most rows, else -1. */
static double direction_of(const Table *table) {
    int64_t rises = 0;
    for (int64_t i = 1; i < table->rows; i++)
        rises += (table->x[i] > table->x[i - 1]) - (table->x[i] < table->x[i - 1]);
    return rises >= 0 ? 1 : -1;
}

/* Row i does not follow the row before it. That one is to blame if the next does not either. */
static Status out_of_order(const char *path, const Table *table, int64_t i, double direction) {
    const double *k = table->x;
    const bool blames_earlier = k[i] != k[i - 1] && i + 1 < table->rows &&
                                direction * (k[i + 1] - k[i - 1]) <= 0 &&
                                (i < 2 || direction * (k[i] - k[i - 2]) > 0);
    const int64_t odd = blames_earlier ? i - 1 : i, other = blames_earlier ? i : i - 1;
    return failure(EXIT_BAD_INPUT,
                   "%s:%" PRId64
                   ": k = %g is repeated or out of order beside k = %g on line %" PRId64
                   "; give one spectrum, sorted by k",
                   path, table->line[odd], k[odd], k[other], table->line[other]);
}

static Status check_spectrum(const Table *table, const void *context) {
    const InitialCase *initial = context;
    const double direction = direction_of(table);
    if (table->rows < 2)
        return failure(EXIT_BAD_INPUT, "%s: a spectrum needs at least two rows", initial->path);
    for (int64_t i = 0; i < table->rows; i++) {
        const double k = table->x[i] * initial->k_scale, e = table->y[i] * initial->e_scale;
        if (k < 0 || e < 0 || !isfinite(k) || !isfinite(e))
            return failure(EXIT_BAD_INPUT,
                           "%s:%" PRId64 ": k = %g and E = %g, but both must be finite and 0 or "
                           "more; is initial.column = %" PRId64 " the spectrum?",
                           initial->path, table->line[i], k, e, table->y_column);
        if (i > 0 && direction * (table->x[i] - table->x[i - 1]) <= 0)
            return out_of_order(initial->path, table, i, direction);
    }
    return SUCCESS;
}

/* Leaves k rising, and both columns in the units of the case. */
static void prepare(const InitialCase *initial, Table *table) {
    const int64_t last = table->rows - 1;
    const bool falling = table->x[1] < table->x[0];
    for (int64_t i = 0; i <= last; i++) {
        table->x[i] *= initial->k_scale;
        table->y[i] *= initial->e_scale;
    }
    for (int64_t i = 0; falling && i < last - i; i++) {
        swap(&table->x[i], &table->x[last - i]);
        swap(&table->y[i], &table->y[last - i]);
    }
}

static bool is_power_law(const Table *table, int64_t row) {
    return table->x[row] > 0 && table->y[row] > 0 && table->y[row + 1] > 0;
}

static double slope_after(const Table *table, int64_t row) {
    return (log(table->y[row + 1]) - log(table->y[row])) / log(table->x[row + 1] / table->x[row]);
}

static double interpolate(const Table *table, double k) {
    const int64_t row = (int64_t)gsl_interp_bsearch(table->x, k, 0, (size_t)table->rows - 1);
    for (int64_t end = row; end <= row + 1; end++)
        if (fabs(k - table->x[end]) <= SAME_K * k)
            return table->y[end];
    if (k < table->x[row] || k > table->x[row + 1] || !is_power_law(table, row))
        return 0;
    return table->y[row] * pow(k / table->x[row], slope_after(table, row));
}

/* The integral of k^power E(k). */
static double moment(const Table *table, double power) {
    double sum = 0;
    for (int64_t row = 0; row + 1 < table->rows; row++) {
        if (!is_power_law(table, row))
            continue;
        const double span = log(table->x[row + 1] / table->x[row]);
        const double growth = (slope_after(table, row) + power + 1) * span;
        sum += table->y[row] * pow(table->x[row], power + 1) * span *
               (growth == 0 ? 1 : expm1(growth) / growth);
    }
    return sum;
}

static void sample(const Table *table, double viscosity, ShellSpectrum *spectrum, Log *log) {
    for (int64_t j = 1; j < spectrum->shells; j++)
        spectrum->at_shell[j] = interpolate(table, (double)j * spectrum->dk);
    spectrum->energy = moment(table, 0);
    spectrum->dissipation = 2 * viscosity * moment(table, 2);
    log_note(log,
             "initial field: a spectrum of %" PRId64 " rows from k = %g to %g, and zero outside\n"
             "  K = %g, epsilon = %g",
             table->rows, table->x[0], table->x[table->rows - 1], spectrum->energy,
             spectrum->dissipation);
    if (table->x_column != 1)
        log_note(log, "  by its header, k is column %" PRId64 " and E is column %" PRId64,
                 table->x_column, table->y_column);
}

Status tabulated_spectrum(const Case *settings, ShellSpectrum *spectrum, Log *log) {
    const TableRequest request = {.column = settings->initial.column,
                                  .column_option = "initial.column",
                                  .x_names = "k kappa \u03BA wavenumber wavenumbers wave",
                                  .y_names = "E Ek energy spectrum",
                                  .check = check_spectrum,
                                  .context = &settings->initial,
                                  .log = log};
    Table table;
    TRY(table_read(settings->initial.path, &request, &table));
    prepare(&settings->initial, &table);
    sample(&table, settings->fluid.viscosity, spectrum, log);
    table_free(&table);
    return SUCCESS;
}
