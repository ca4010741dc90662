#include "io/input/cells.h"

#include <ctype.h>
#include <string.h>

#include "case/number.h"
#include "case/text.h"

enum { NARROWEST_GAP = 3 };

static const char *const missing_marks[] = {
    "", "-", "--", "---", "nan", "-nan", "na", "n/a", "n.a.", "null", "none", "?", "*", ".", "..."};

static const char digits[] = "0123456789";

const char *line_after(const char *line) {
    const char *end = strchr(line, '\n');
    return end ? end + 1 : NULL;
}

int64_t lines_from(const char *line) {
    int64_t count = 0;
    for (; line; line = line_after(line))
        count++;
    return count;
}

static bool is_blank(char letter) {
    return letter == ' ' || letter == '\t';
}

bool starts_with_spreadsheet_error(const char *text) {
    static const char *const errors[] = {"#N/A",   "#DIV/0!", "#VALUE!", "#REF!",
                                         "#NAME?", "#NUM!",   "#NULL!"};
    for (int i = 0; i < LENGTH_OF(errors); i++)
        if (text_starts_with(text, errors[i]))
            return true;
    return false;
}

static int64_t length_before_comment(const char *line) {
    int64_t at = 0;
    while (line[at] && line[at] != '\n' &&
           (line[at] != '#' || (at > 0 && !is_blank(line[at - 1])) ||
            starts_with_spreadsheet_error(line + at)))
        at++;
    return at;
}

static Cell trimmed(const char *line, Cell cell) {
    while (cell.start < cell.end && (is_blank(line[cell.start]) || line[cell.start] == '"'))
        cell.start++;
    while (cell.end > cell.start && (is_blank(line[cell.end - 1]) || line[cell.end - 1] == '"'))
        cell.end--;
    return cell;
}

void cells_split(const char *line, char separator, Cells *cells) {
    const int64_t length = length_before_comment(line);
    cells->line = line;
    cells->count = 0;
    int found = 0;
    bool quoted = false;
    for (int64_t start = 0, at = 0; at <= length && found < MAX_CELLS; at++) {
        quoted ^= line[at] == '"';
        const bool splits = separator == ' ' ? is_blank(line[at]) : line[at] == separator;
        if (at < length && (quoted || !splits))
            continue;
        const Cell cell = trimmed(line, (Cell){start, at});
        if (separator != ' ' || at > start)
            cells->cell[found++] = cell;
        if (cell.end > cell.start)
            cells->count = found;
        start = at + 1;
    }
}

static bool has_gap(const Cells *cells, const Cells *full) {
    for (int i = 1; i < cells->count; i++)
        if (cells->cell[i].start >= full->cell[i].end &&
            cells->cell[i].start - cells->cell[i - 1].end >= NARROWEST_GAP)
            return true;
    return false;
}

void cells_align(Cells *cells, const Cells *full) {
    if (cells->count >= full->count || !has_gap(cells, full))
        return;
    int last = cells->count - 1; /* from the right, so that no cell is overwritten unread */
    for (int column = full->count - 1; column > last; column--)
        cells->cell[column] = last > 0 && cells->cell[last].start >= full->cell[column - 1].end
                                  ? cells->cell[last--]
                                  : (Cell){0, 0};
    cells->count = full->count;
}

/* Also with a decimal comma, and as 1.5-100, which Fortran prints for an exponent of 3 digits. */
static bool parse_cell(const char *text, double *number) {
    char plain[CELL_TEXT_SIZE + 1];
    memcpy(plain, text, strlen(text) + 1);
    char *comma = strchr(plain, ',');
    if (comma)
        *comma = '.';
    const char *end = scan_decimal(plain, number);
    if (end && (*end == '+' || *end == '-') && strlen(end) == 4 && strchr(plain, '.')) {
        char *letter = plain + (end - plain);
        memmove(letter + 1, letter, strlen(letter) + 1);
        *letter = 'e';
        end = scan_decimal(plain, number);
    }
    return end && !*end;
}

static CellKind kind_of(const char *text, double *number) {
    if (parse_cell(text, number))
        return CELL_NUMBER;
    for (int i = 0; i < LENGTH_OF(missing_marks); i++)
        if (names_match(text, missing_marks[i]) || *text == '#')
            return CELL_MISSING;
    const char *body = text + strspn(text, "+-.");
    const bool numeric =
        isdigit((unsigned char)*body) || names_match(body, "inf") || names_match(body, "infinity");
    return numeric ? CELL_BAD_NUMBER : CELL_WORDS;
}

Content cells_read(const Cells *cells, int64_t index) {
    Content content = {.kind = CELL_MISSING};
    if (index >= cells->count)
        return content;
    const Cell cell = cells->cell[index];
    const int64_t length = min_int(cell.end - cell.start, CELL_TEXT_SIZE - 1);
    memcpy(content.text, cells->line + cell.start, (size_t)length);
    content.kind =
        length < cell.end - cell.start ? CELL_WORDS : kind_of(content.text, &content.number);
    content.decimal_mark = content.text[strcspn(content.text, ".,")];
    return content;
}

int cells_count(const Cells *cells, CellKind kind) {
    int count = 0;
    for (int i = 0; i < cells->count; i++)
        count += cells_read(cells, i).kind == kind;
    return count;
}

/* The end of a start like "-12,500", with one of `marks` for the comma; or NULL. */
static const char *after_first_thousands(const char *text, const char *marks) {
    text += *text == '-' || *text == '+';
    const size_t leading = strspn(text, digits);
    const bool groups = leading >= 1 && leading <= 3 && *text != '0' && text[leading] &&
                        strchr(marks, text[leading]) && strspn(text + leading + 1, digits) == 3;
    return groups ? text + leading + 4 : NULL;
}

bool cell_may_group_thousands(const Content *cell) {
    const char *end = after_first_thousands(cell->text, ".,");
    return end && !*end;
}

bool cells_may_split_thousands(const Cells *cells) {
    for (int i = 0; i + 1 < cells->count; i++)
        if (cells->cell[i + 1].start == cells->cell[i].end + 1 &&
            after_first_thousands(cells->line + cells->cell[i].start, " ,"))
            return true;
    return false;
}

/* In UTF-8, signs such as "about" and "plus or minus" start with the byte 0xC2 or 0xE2. */
static bool starts_letter(unsigned char byte) {
    return isalpha(byte) || (byte > 0xC2 && byte != 0xE2);
}

bool cell_is_damaged_number(const Content *cell) {
    if (cell->kind != CELL_WORDS || !strpbrk(cell->text, digits))
        return false;
    bool has_digit_before = false;
    for (const char *at = cell->text; *at; at++) {
        const bool like_a_digit = strchr("OolI", *at) && cell->decimal_mark;
        const bool is_exponent = strchr("eEdD", *at) && has_digit_before;
        if (*at == '=' || (starts_letter((unsigned char)*at) && !like_a_digit && !is_exponent))
            return false;
        has_digit_before |= isdigit((unsigned char)*at) != 0;
    }
    return true;
}
