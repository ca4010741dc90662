#include "physics/initial/pope.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_integration.h>
#include <gsl/gsl_roots.h>

#include "case/dimensions.h"
#include "physics/initial/isotropic.h"
#include "physics/initial/kinds.h"

#define KOLMOGOROV_CONSTANT 1.5
#define BETA 5.2
#define P0 2
#define TOLERANCE 1e-12

enum { MAX_INTERVALS = 200, MAX_ITERATIONS = 100 };

double pope_shape(const PopeModel *model, double x) {
    const double f_l = pow(1 + model->c_l / square(x * model->scale_ratio), -(5.0 / 3 + P0) / 2);
    const double excess = expm1(log1p(square(square(x / model->c_eta))) / 4); /* no cancellation */
    return KOLMOGOROV_CONSTANT * pow(x, -5.0 / 3) * f_l * exp(-BETA * model->c_eta * excess);
}

/* Every function of the search gives NaN on failure, which GSL passes on as a failure. */
typedef struct {
    PopeModel model;
    double power;
    gsl_integration_workspace *workspace;
} Search;

static double integrand(double log_x, void *context) {
    const Search *search = context;
    return exp((search->power + 1) * log_x) * pope_shape(&search->model, exp(log_x));
}

/* The integral of x^power times the shape, in log x, where it dies off quickly at both ends. */
static double moment(Search *search, double power) {
    const PopeModel *model = &search->model;
    const double peak = fmin(1, sqrt(model->c_l) / model->scale_ratio);
    const gsl_function function = {integrand, search};
    double value = 0, error = 0;
    search->power = power;
    const int outcome =
        gsl_integration_qag(&function, log(1e-6 * peak), log(10 + 3 * model->c_eta), 0, TOLERANCE,
                            MAX_INTERVALS, GSL_INTEG_GAUSS41, search->workspace, &value, &error);
    return outcome == GSL_SUCCESS ? value : NAN;
}

static double find_root(gsl_function function, double low, double high) {
    gsl_root_fsolver *solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
    double root = NAN;
    bool searching = solver && gsl_root_fsolver_set(solver, &function, low, high) == GSL_SUCCESS;
    for (int i = 0; searching && isnan(root) && i < MAX_ITERATIONS; i++) {
        searching = gsl_root_fsolver_iterate(solver) == GSL_SUCCESS;
        if (searching &&
            gsl_root_fsolver_x_upper(solver) - gsl_root_fsolver_x_lower(solver) < TOLERANCE)
            root = gsl_root_fsolver_root(solver);
    }
    gsl_root_fsolver_free(solver);
    return root;
}

/* In Kolmogorov units K is (L / eta)^(2/3), and it falls as c_L grows. */
static double energy_mismatch(double log_c_l, void *context) {
    Search *search = context;
    search->model.c_l = exp(log_c_l);
    return log(moment(search, 0)) - 2 * log(search->model.scale_ratio) / 3;
}

/* With c_L set to give K, epsilon grows with c_eta; in Kolmogorov units it is 1. */
static double dissipation_mismatch(double log_c_eta, void *context) {
    Search *search = context;
    search->model.c_eta = exp(log_c_eta);
    search->model.c_l = exp(find_root((gsl_function){energy_mismatch, search}, -20, 10));
    return isnan(search->model.c_l) ? NAN : log(2 * moment(search, 2));
}

Status pope_solve(double re_lambda, PopeModel *model) {
    gsl_error_handler_t *handler = gsl_set_error_handler_off();
    Search search = {.model.scale_ratio = pow(3 * square(re_lambda) / 20, 0.75),
                     .workspace = gsl_integration_workspace_alloc(MAX_INTERVALS)};
    const double root =
        search.workspace ? find_root((gsl_function){dissipation_mismatch, &search}, -2, 5) : NAN;
    const bool solved = !isnan(root) && !isnan(dissipation_mismatch(root, &search));
    gsl_integration_workspace_free(search.workspace);
    gsl_set_error_handler(handler);
    *model = search.model;
    if (solved)
        return SUCCESS;
    return failure(EXIT_BAD_INPUT,
                   "no c_L and c_eta were found for Pope's spectrum at Re_lambda = %g; check "
                   "fluid.viscosity and the two scales in [initial]",
                   re_lambda);
}

static Status pope_spectrum(const Case *settings, ShellSpectrum *spectrum, Log *log) {
    const double nu = settings->fluid.viscosity;
    const double energy = settings->initial.energy, epsilon = settings->initial.dissipation;
    const double re_lambda = energy * sqrt(20 / (3 * nu * epsilon));
    const double eta = pow(nu, 0.75) * pow(epsilon, -0.25);
    PopeModel model;
    TRY(pope_solve(re_lambda, &model));
    const double unit = pow(epsilon, 2.0 / 3) * pow(eta, 5.0 / 3);
    for (int64_t j = 1; j < spectrum->shells; j++)
        spectrum->at_shell[j] = unit * pope_shape(&model, (double)j * spectrum->dk * eta);
    spectrum->energy = energy;
    spectrum->dissipation = epsilon;
    const double in_plane = dimensions_of(settings->grid.n) == AXES ? 1 : sqrt(24.0 / 20);
    log_note(log,
             "initial field: Pope's spectrum with K = %g, epsilon = %g, Re_lambda = %g\n"
             "  L = %g, eta = %g, c_L = %.7f, c_eta = %.7f",
             energy, epsilon, re_lambda * in_plane, model.scale_ratio * eta, eta, model.c_l,
             model.c_eta);
    return SUCCESS;
}

Status pope_describe(const Case *settings, const Box *box, Log *log) {
    return isotropic_describe(pope_spectrum, settings, box, log);
}

Status pope_fill(Flow *flow) {
    return isotropic_fill(pope_spectrum, flow);
}

double pope_lowest_wavenumber(const Case *settings, const Box *box) {
    return isotropic_lowest_wavenumber(pope_spectrum, settings, box);
}
