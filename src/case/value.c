#include "case/value.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "case/duration.h"
#include "case/formula.h"
#include "case/number.h"
#include "case/text.h"

#define LIST_SEPARATORS " \t,"
#define REFUSE(...) failure(EXIT_BAD_INPUT, __VA_ARGS__)

static void append(char *text, const char *separator, const char *item) {
    const size_t used = strlen(text);
    snprintf(text + used, VALUE_TEXT_SIZE - used, "%s%s", used ? separator : "", item);
}

static bool is_within(const Bounds *bounds, double value) {
    return value >= bounds->least && value <= bounds->most;
}

static Status check_bounds(const Key *key, double value) {
    return is_within(key->bounds, value) ? SUCCESS : REFUSE("it must be %s", key->bounds->text);
}

static bool has_comma_in_digits(const char *text) {
    for (const char *comma = strchr(text, ','); comma; comma = strchr(comma + 1, ','))
        if (comma > text && isdigit((unsigned char)comma[-1]) && isdigit((unsigned char)comma[1]))
            return true;
    return false;
}

static Status not_a_number(const char *text) {
    if (has_comma_in_digits(text))
        return REFUSE("write a number with a decimal point and no commas");
    return REFUSE("expected a finite number, such as 0.5, 1e-3, 1/1600 or 2pi");
}

static Status read_number(const Key *key, const char *text, void *slot) {
    double *value = slot;
    return parse_number(text, value) ? check_bounds(key, *value) : not_a_number(text);
}

static void write_number(const Key *key, const void *slot, char *text) {
    const double *value = slot;
    if (is_within(key->bounds, *value))
        format_number(*value, text);
}

static Status read_integer(const Key *key, const char *text, void *slot) {
    int64_t *value = slot;
    char *end = NULL;
    errno = 0;
    *value = strtoll(text, &end, 10); /* exact, where a double would round a long seed */
    if (!*end && errno == 0)
        return check_bounds(key, (double)*value);
    double number = 0;
    if (!parse_number(text, &number) || number != round(number))
        return REFUSE("expected a whole number");
    TRY(check_bounds(key, number));
    if (fabs(number) > 0x1p53)
        return REFUSE("the number is too large");
    *value = (int64_t)number;
    return SUCCESS;
}

static void write_integer(const Key *key, const void *slot, char *text) {
    const int64_t *value = slot;
    if (is_within(key->bounds, (double)*value))
        snprintf(text, VALUE_TEXT_SIZE, "%" PRId64, *value);
}

static Status read_numbers(const Key *key, const char *text, void *slot) {
    double *values = slot, value = 0;
    int count = 0, commas = 0;
    for (const char *at = text; *at; at += strspn(at, LIST_SEPARATORS)) {
        at = scan_number(at, &value);
        if (!at || !strchr(LIST_SEPARATORS, *at))
            return REFUSE("expected one or three finite numbers, separated by spaces or commas");
        commas += *at == ',';
        for (int axis = count++; axis < AXES; axis++)
            values[axis] = value;
    }
    if (has_comma_in_digits(text) && (count != AXES || commas < AXES - 1))
        return REFUSE("give one number or three, with a decimal point and not a decimal comma");
    if (count != 1 && count != AXES)
        return REFUSE("give one number for all axes, or three for x, y and z");
    const bool is_plane = key->kind == VALUE_INTEGERS && values[Z] == 1;
    for (int axis = 0; axis < AXES - is_plane; axis++)
        TRY(check_bounds(key, values[axis]));
    return SUCCESS;
}

static void write_list_of(int count, const double values[], char *text) {
    char number[NUMBER_TEXT_SIZE];
    for (int i = 0; i < count; i++)
        append(text, " ", format_number(values[i], number));
}

static void write_numbers(const Key *key, const void *slot, char *text) {
    (void)key;
    const double *values = slot;
    write_list_of(values[X] == values[Y] && values[Y] == values[Z] ? 1 : AXES, values, text);
}

/* One number would point along a diagonal of the box, which is hardly what was meant. */
static Status read_vector(const Key *key, const char *text, void *slot) {
    double alone = 0;
    if (parse_number(text, &alone) && alone != 0)
        return REFUSE("give three numbers, for x, y and z");
    return read_numbers(key, text, slot);
}

static void write_vector(const Key *key, const void *slot, char *text) {
    (void)key;
    write_list_of(AXES, slot, text);
}

static Status read_axial(const Key *key, const char *text, void *slot) {
    double *values = slot, alone = 0;
    if (parse_number(text, &alone)) {
        values[X] = values[Y] = 0;
        return read_number(key, text, &values[Z]);
    }
    if (failed(read_numbers(key, text, slot)))
        return REFUSE("give one finite number, for z, or three, for x, y and z, with decimal "
                      "points and not decimal commas");
    return SUCCESS;
}

static void write_axial(const Key *key, const void *slot, char *text) {
    const double *values = slot;
    if (values[X] == 0 && values[Y] == 0)
        write_number(key, &values[Z], text);
    else
        write_vector(key, slot, text);
}

static Status read_list(const Key *key, const char *text, void *slot) {
    NumberList *list = memset(slot, 0, sizeof *list);
    if (has_comma_in_digits(text) && !strchr(text, '.'))
        return REFUSE("write decimals with a point, and put a space between numbers");
    for (const char *at = text; *at; at += strspn(at, LIST_SEPARATORS)) {
        if (list->count == MAX_LIST_LENGTH)
            return REFUSE("give %d numbers at most", MAX_LIST_LENGTH);
        at = scan_number(at, &list->value[list->count]);
        if (!at || !strchr(LIST_SEPARATORS, *at))
            return REFUSE("expected finite numbers, separated by spaces or commas");
        TRY(check_bounds(key, list->value[list->count++]));
    }
    return list->count > 0 ? SUCCESS : REFUSE("give at least one number");
}

static void write_list(const Key *key, const void *slot, char *text) {
    (void)key;
    const NumberList *list = slot;
    write_list_of(list->count, list->value, text);
}

static Status read_integers(const Key *key, const char *text, void *slot) {
    int64_t *values = slot;
    double numbers[AXES] = {0};
    TRY(read_numbers(key, text, numbers));
    for (int axis = 0; axis < AXES; axis++) {
        if (numbers[axis] != round(numbers[axis]))
            return REFUSE("expected whole numbers");
        values[axis] = (int64_t)numbers[axis];
    }
    return SUCCESS;
}

static void write_integers(const Key *key, const void *slot, char *text) {
    const int64_t *values = slot;
    if (is_within(key->bounds, (double)values[X]))
        write_numbers(key, (double[]){(double)values[X], (double)values[Y], (double)values[Z]},
                      text);
}

void value_list_choices(const Key *key, char text[VALUE_TEXT_SIZE]) {
    text[0] = '\0';
    for (int i = 0; key->choices[i]; i++)
        append(text, ", ", key->choices[i]);
}

static Status read_choice(const Key *key, const char *text, void *slot) {
    Suggestion suggestion = {.typed = text};
    for (int i = 0; key->choices[i]; i++) {
        if (names_match(text, key->choices[i])) {
            *(int *)slot = i;
            return SUCCESS;
        }
        suggestion_offer(&suggestion, key->choices[i]);
    }
    char choices[VALUE_TEXT_SIZE];
    value_list_choices(key, choices);
    if (suggestion.best && isalpha((unsigned char)suggestion.best[0]))
        return REFUSE("did you mean \"%s\"? The choices are %s", suggestion.best, choices);
    return REFUSE("the choices are %s", choices);
}

static void write_choice(const Key *key, const void *slot, char *text) {
    append(text, "", key->choices[*(const int *)slot]);
}

static Status read_set(const Key *key, const char *text, void *slot) {
    char words[CASE_PATH_SIZE], *rest = NULL;
    snprintf(words, sizeof words, "%s", text);
    unsigned *mask = slot;
    *mask = 0;
    for (const char *word = strtok_r(words, LIST_SEPARATORS, &rest); word;
         word = strtok_r(NULL, LIST_SEPARATORS, &rest)) {
        int choice = 0;
        TRY(read_choice(key, word, &choice));
        *mask |= 1U << choice;
    }
    return *mask ? SUCCESS : REFUSE("name at least one field");
}

static void write_set(const Key *key, const void *slot, char *text) {
    for (int i = 0; key->choices[i]; i++)
        if (*(const unsigned *)slot >> i & 1)
            append(text, " ", key->choices[i]);
}

static Status read_duration(const Key *key, const char *text, void *slot) {
    (void)key;
    if (parse_duration(text, slot))
        return SUCCESS;
    return REFUSE("expected MM, MM:SS, HH:MM:SS or D-HH:MM:SS in whole numbers, or none");
}

static void write_duration(const Key *key, const void *slot, char *text) {
    (void)key;
    if (*(const double *)slot > 0)
        format_duration(*(const double *)slot, text);
}

static Status read_path(const Key *key, const char *text, void *slot) {
    (void)key;
    strncpy(slot, text, CASE_PATH_SIZE - 1);
    return SUCCESS;
}

/* Anything but the plainest path goes in quotes, where a quote is written twice. */
static void write_path(const Key *key, const void *slot, char *text) {
    (void)key;
    bool plain = true;
    for (const char *at = slot; *at; at++)
        plain = plain && (isalnum((unsigned char)*at) || strchr("/._-+", *at));
    char *out = stpcpy(text, plain ? "" : "\"");
    for (const char *at = slot; *at; at++) {
        if (*at == '"')
            *out++ = '"';
        *out++ = *at;
    }
    *out++ = plain ? '\0' : '"';
    *out = '\0';
}

static Status read_text(const Key *key, const char *text, void *slot) {
    (void)key;
    if (!*text || strlen(text) >= CASE_TEXT_SIZE)
        return REFUSE("it must have from 1 to %d bytes", CASE_TEXT_SIZE - 1);
    for (const char *at = text; *at; at++)
        if ((unsigned char)*at < ' ' && *at != '\t')
            return REFUSE("it holds a line break or another control character");
    strncpy(slot, text, CASE_TEXT_SIZE - 1);
    return SUCCESS;
}

static void write_text(const Key *key, const void *slot, char *text) {
    if (strpbrk(slot, "#;\"'"))
        write_path(key, slot, text);
    else
        append(text, "", slot);
}

static Status read_formula(const Key *key, const char *text, void *slot) {
    (void)key;
    Formula formula;
    TRY(formula_parse(text, &formula));
    strncpy(slot, text, FORMULA_LENGTH_LIMIT);
    return SUCCESS;
}

static const struct {
    size_t size;
    Status (*read)(const Key *key, const char *text, void *slot);
    void (*write)(const Key *key, const void *slot, char *text);
} kinds[] = {
    [VALUE_NUMBER] = {sizeof(double), read_number, write_number},
    [VALUE_INTEGER] = {sizeof(int64_t), read_integer, write_integer},
    [VALUE_NUMBERS] = {sizeof(double[AXES]), read_numbers, write_numbers},
    [VALUE_INTEGERS] = {sizeof(int64_t[AXES]), read_integers, write_integers},
    [VALUE_VECTOR] = {sizeof(double[AXES]), read_vector, write_vector},
    [VALUE_AXIAL] = {sizeof(double[AXES]), read_axial, write_axial},
    [VALUE_LIST] = {sizeof(NumberList), read_list, write_list},
    [VALUE_CHOICE] = {sizeof(int), read_choice, write_choice},
    [VALUE_SET] = {sizeof(unsigned), read_set, write_set},
    [VALUE_DURATION] = {sizeof(double), read_duration, write_duration},
    [VALUE_TEXT] = {CASE_TEXT_SIZE, read_text, write_text},
    [VALUE_FORMULA] = {sizeof(FormulaText), read_formula, write_text},
    [VALUE_FOLDER] = {CASE_PATH_SIZE, read_path, write_path},
    [VALUE_INPUT] = {CASE_PATH_SIZE, read_path, write_path},
};

bool value_is_path(const Key *key) {
    return key->kind == VALUE_FOLDER || key->kind == VALUE_INPUT;
}

Status value_parse(const Key *key, const char *text, Case *settings) {
    if (strlen(text) >= CASE_PATH_SIZE && key->kind != VALUE_FORMULA) /* which has its own limit */
        return REFUSE("the value is longer than %d bytes", CASE_PATH_SIZE - 1);
    return kinds[key->kind].read(key, text, (char *)settings + key->offset);
}

void value_reset(const Key *key, Case *settings) {
    memset((char *)settings + key->offset, 0, kinds[key->kind].size);
    if (key->preset && failed(value_parse(key, key->preset, settings)))
        abort(); /* a mistake in the table of keys */
}

void value_format(const Key *key, const Case *settings, char text[VALUE_TEXT_SIZE]) {
    text[0] = '\0';
    kinds[key->kind].write(key, (const char *)settings + key->offset, text);
}
