#include "app/derive_options.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "case/number.h"
#include "uneven/nfft.h"

const char *const derive_method_names[] = {"min-norm", "focuss", "mapped"};

typedef enum { METHOD, PATH, POSITIVE, COUNT } Kind;

typedef struct {
    const char *name, *placeholder;
    Kind kind;
    size_t offset;
    int64_t least; /* of a COUNT */
    const char *help;
} Option;

#define AT(member) offsetof(DeriveOptions, member)

static const Option table[] = {
    {"--method", "M", METHOD, AT(method), 0, "min-norm, focuss or mapped (required)"},
    {"--modes", "N", COUNT, AT(modes), 1, "Fourier modes to fit (required, but not by mapped)"},
    {"--length", "L", POSITIVE, AT(length), 0, "the period (default 2pi)"},
    {"--column", "C", COUNT, AT(column), 2, "the column that holds f (default 2)"},
    {"--passes", "P", COUNT, AT(passes), 1, "most FOCUSS passes (default 50)"},
    {"--tolerance", "T", POSITIVE, AT(tolerance), 0,
     "change of the amplitudes that ends FOCUSS (default 1e-8)"},
    {"--start", "TABLE", PATH, AT(start_path), 0,
     "warm start for FOCUSS from the modes of a similar line"},
    {"--iterations", "I", COUNT, AT(iterations), 1, "most iterations in a pass (default 10000)"},
    {"--precondition", "P", COUNT, AT(precondition), 0,
     "passes with a new Cholesky factor (focuss: all, else 0)"},
};

void derive_options_print(void) {
    for (const Option *option = table; option < table + LENGTH_OF(table); option++)
        printf("  %s %-*s %s\n", option->name, 17 - (int)strlen(option->name), option->placeholder,
               option->help);
}

static Status parse_method(const char *text, DeriveMethod *method) {
    for (*method = 0; *method < DERIVE_METHODS; (*method)++)
        if (strcasecmp(text, derive_method_names[*method]) == 0)
            return SUCCESS;
    return failure(EXIT_BAD_INPUT, "--method is \"%s\"; choose min-norm, focuss or mapped", text);
}

static Status parse_value(const Option *option, const char *text, void *member) {
    if (option->kind == METHOD)
        return parse_method(text, member);
    if (option->kind == PATH) {
        *(const char **)member = text;
        return SUCCESS;
    }
    double value = NAN;
    const bool is_number = parse_number(text, &value);
    if (option->kind == POSITIVE) {
        *(double *)member = value;
        return is_number && value > 0
                   ? SUCCESS
                   : failure(EXIT_BAD_INPUT, "%s is \"%s\"; give a number above 0", option->name,
                             text);
    }
    if (!is_number || value != floor(value) || value < (double)option->least ||
        value > NFFT_MAX_SIZE)
        return failure(EXIT_BAD_INPUT, "%s is \"%s\"; give a whole number from %d to %d",
                       option->name, text, (int)option->least, NFFT_MAX_SIZE);
    *(int64_t *)member = (int64_t)value;
    return SUCCESS;
}

/* Takes "--name value" or "--name=value" from argv[*at], and leaves *at on the last word used. */
static Status parse_option(int argc, char **argv, int *at, DeriveOptions *options) {
    const char *word = argv[*at];
    const size_t length = strcspn(word, "=");
    for (const Option *option = table; option < table + LENGTH_OF(table); option++) {
        if (strlen(option->name) != length || strncmp(word, option->name, length) != 0)
            continue;
        if (!word[length] && *at + 1 == argc)
            return failure(EXIT_BAD_INPUT, "%s needs a value: %s", option->name, option->help);
        const char *text = word[length] ? word + length + 1 : argv[++*at];
        return parse_value(option, text, (char *)options + option->offset);
    }
    return failure(EXIT_BAD_INPUT, "unknown option \"%s\"; see whorl derive --help", word);
}

static Status check_complete(const DeriveOptions *options) {
    if (!options->path)
        return failure(EXIT_BAD_INPUT, "no table given: whorl derive TABLE --modes N --method M");
    if (options->method == DERIVE_METHODS)
        return failure(EXIT_BAD_INPUT, "no --method given; choose min-norm, focuss or mapped");
    if (options->modes == DERIVE_UNSET && options->method != DERIVE_MAPPED)
        return failure(EXIT_BAD_INPUT, "%s needs --modes N; try the period over the finest spacing",
                       derive_method_names[options->method]);
    if (options->start_path && options->method != DERIVE_FOCUSS)
        return failure(EXIT_BAD_INPUT, "--start is for --method focuss alone");
    return SUCCESS;
}

Status derive_options_parse(int argc, char **argv, DeriveOptions *options) {
    *options = (DeriveOptions){.method = DERIVE_METHODS,
                               .length = TWO_PI,
                               .tolerance = 1e-8,
                               .column = 2,
                               .passes = 50,
                               .modes = DERIVE_UNSET,
                               .iterations = 10000,
                               .precondition = DERIVE_UNSET};
    for (int at = 0; at < argc; at++) {
        if (argv[at][0] == '-')
            TRY(parse_option(argc, argv, &at, options));
        else if (options->path)
            return failure(EXIT_BAD_INPUT, "derive takes one table, but got \"%s\" and \"%s\"",
                           options->path, argv[at]);
        else
            options->path = argv[at];
    }
    return check_complete(options);
}
