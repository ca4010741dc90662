#include "io/input/headings.h"

#include <ctype.h>
#include <string.h>

#include "case/text.h"

/* What the words beside an axis's letter say of a column, from the surest position down. */
typedef enum { BARE, POSITION, ABBREVIATED, UNKNOWN, OTHER_QUANTITY } Sense;

static const char *const words_of[] = {
    [POSITION] = "pos position positions coord coords coordinate coordinates loc location point "
                 "points particle probe start init initial center centre m mm cm km",
    [ABBREVIATED] = "p r",
    [OTHER_QUANTITY] = "u v w vel velocity speed dot a acc accel acceleration f force b d delta "
                       "omega vort vorticity grad gradient momentum err error std sigma"};

typedef struct {
    int axis; /* or AXES */
    Sense sense;
} Meaning;

static Sense sense_of_word(const char *word, size_t length) {
    for (int sense = 0; sense < LENGTH_OF(words_of); sense++)
        if (text_lists(words_of[sense], word, length))
            return (Sense)sense;
    return length > 0 ? UNKNOWN : BARE;
}

static int axis_of_letter(char letter) {
    const int axis = tolower((unsigned char)letter) - 'x';
    return axis >= X && axis <= Z ? axis : AXES;
}

/* The letter may be joined to a known word, or to one more letter, but "size" names no axis. */
static Meaning meaning_of_word(const char *word, size_t length) {
    const int first = axis_of_letter(word[0]), last = axis_of_letter(word[length - 1]);
    const Meaning whole = {AXES, sense_of_word(word, length)};
    if (whole.sense != UNKNOWN || (length == 2 && first < AXES && last < AXES))
        return whole;
    const Meaning joined = first < AXES ? (Meaning){first, sense_of_word(word + 1, length - 1)}
                                        : (Meaning){last, sense_of_word(word, length - 1)};
    return joined.axis < AXES && (joined.sense != UNKNOWN || length == 2) ? joined : whole;
}

static bool is_letter(char byte) {
    return isalpha((unsigned char)byte) || (unsigned char)byte >= 0x80;
}

/* A capital after a small letter begins a new word. */
static size_t word_length(const char *word) {
    size_t length = 0;
    while (is_letter(word[length]) && !(length > 0 && islower((unsigned char)word[length - 1]) &&
                                        isupper((unsigned char)word[length])))
        length++;
    return length;
}

/* A bracket after the axis holds a unit. */
static Meaning meaning_of(const char *heading) {
    Meaning meaning = {AXES, BARE};
    for (const char *at = heading; *at && !(meaning.axis < AXES && strchr("([", *at));) {
        const size_t length = word_length(at);
        const Meaning word = length > 0 ? meaning_of_word(at, length) : (Meaning){AXES, BARE};
        if (meaning.axis == AXES)
            meaning.axis = word.axis;
        if (word.sense > meaning.sense)
            meaning.sense = word.sense;
        at += length > 0 ? length : 1;
    }
    return meaning;
}

/* The column that is headed like `heading`, but with its digit at `place` raised by `rise`. */
static int column_numbered(Headings headings, const char *heading, size_t place, int rise) {
    for (int i = 0; i < headings.count; i++) {
        const char *other = headings.text[i];
        if (strncmp(other, heading, place) == 0 && other[place] == heading[place] + rise &&
            strcmp(other + place + 1, heading + place + 1) == 0)
            return i;
    }
    return -1;
}

/* As x1, x2, x3, or ParaView's Points:0, Points:1, Points:2. R's V1, V2, V3 and the like count only
 * if they are alone and in their order. */
static bool find_numbered(Headings headings, int column[AXES]) {
    for (int i = 0; i < headings.count; i++) {
        const char *heading = headings.text[i];
        const size_t place = strcspn(heading, "01");
        if (!heading[place] || column_numbered(headings, heading, place, -1) >= 0 ||
            column_numbered(headings, heading, place, AXES) >= 0)
            continue;
        const int y = column_numbered(headings, heading, place, Y);
        const int z = column_numbered(headings, heading, place, Z);
        const bool named = place > 0 && meaning_of(heading).sense <= ABBREVIATED;
        if (y >= 0 && z >= 0 && (named || (headings.count == AXES && y == Y && z == Z))) {
            column[X] = i, column[Y] = y, column[Z] = z;
            return true;
        }
    }
    return false;
}

/* The surest heading of an axis, and of those the shortest. */
static int column_of_axis(Headings headings, int axis) {
    int best = -1;
    Sense surest = OTHER_QUANTITY;
    for (int i = 0; i < headings.count; i++) {
        const Meaning meaning = meaning_of(headings.text[i]);
        const bool shorter = best >= 0 && strlen(headings.text[i]) < strlen(headings.text[best]);
        if (meaning.axis == axis &&
            (meaning.sense < surest || (meaning.sense == surest && shorter)))
            best = i, surest = meaning.sense;
    }
    return best;
}

static int find_lettered(Headings headings, int column[AXES]) {
    int named = 0;
    for (int axis = 0; axis < AXES; axis++) {
        column[axis] = column_of_axis(headings, axis);
        named += column[axis] >= 0;
    }
    return named;
}

int headings_find_axes(Headings headings, int column[AXES]) {
    const int named = find_lettered(headings, column);
    return named < AXES && find_numbered(headings, column) ? AXES : named;
}

/* Whether another column has as good a claim, or an unknown word may mean another quantity. */
static bool is_a_guess(Headings headings, const int column[AXES]) {
    const bool alone = headings.count - !*headings.text[0] == AXES;
    int unknown = 0, claims = 0;
    for (int axis = 0; axis < AXES; axis++) {
        const Sense sense = meaning_of(headings.text[column[axis]]).sense;
        unknown += sense == UNKNOWN;
        for (int i = 0; i < headings.count; i++) {
            const Meaning other = meaning_of(headings.text[i]);
            claims += other.axis == axis && other.sense == sense;
        }
    }
    return claims > AXES || (unknown > 0 && !(unknown == AXES && alone));
}

Status headings_choose_columns(Headings headings, const char *source, Log *log, int column[AXES]) {
    const int named = find_lettered(headings, column);
    if (named == AXES ? !is_a_guess(headings, column) : find_numbered(headings, column))
        return SUCCESS;
    if (named < AXES) {
        int unnamed = 0;
        bool fit = headings.count == AXES;
        for (int axis = Z; axis >= X; axis--) {
            unnamed = column[axis] < 0 ? axis : unnamed;
            fit &= named < 2 || column[axis] < 0 || column[axis] == axis;
            column[axis] = axis;
        }
        if (!fit)
            return failure(
                EXIT_BAD_INPUT,
                "%s: no column is headed %c; give positions the three columns x, y and z", source,
                'x' + unnamed);
    }
    log_warning(log,
                "%s: the headings are in doubt, and x, y and z are read from \"%.40s\", \"%.40s\" "
                "and \"%.40s\"; head the right columns, and no others, x, y and z",
                source, headings.text[column[X]], headings.text[column[Y]],
                headings.text[column[Z]]);
    return SUCCESS;
}

void headings_order_components(const char *const names[AXES], int entry[AXES]) {
    int found[AXES + 1] = {-1, -1, -1, -1};
    for (int i = 0; i < AXES; i++) {
        const int axis = meaning_of(names[i]).axis;
        const int letter = tolower((unsigned char)names[i][0]) - 'u';
        found[axis == AXES && letter >= X && letter <= Z ? letter : axis] = i;
    }
    if (found[X] >= 0 && found[Y] >= 0 && found[Z] >= 0)
        memcpy(entry, found, AXES * sizeof *entry);
}
