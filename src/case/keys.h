/* The one table of keys, which feeds the parser, the resolved text, help and the reference page. */
#pragma once

#include "case/case.h"

/* How a value is written, and what holds it in a Case. */
typedef enum {
    VALUE_NUMBER,   /* double */
    VALUE_INTEGER,  /* int64_t */
    VALUE_NUMBERS,  /* double[AXES]; one number stands for all three */
    VALUE_INTEGERS, /* int64_t[AXES], likewise */
    VALUE_VECTOR,   /* double[AXES]; only 0 stands for all three */
    VALUE_AXIAL,    /* double[AXES]; one number lies along z */
    VALUE_LIST,     /* NumberList */
    VALUE_CHOICE,   /* an enum: the index in `choices` */
    VALUE_SET,      /* unsigned: a mask of those indices */
    VALUE_DURATION, /* double, in seconds */
    VALUE_TEXT,     /* char[CASE_TEXT_SIZE] */
    VALUE_FORMULA,  /* FormulaText */
    VALUE_FOLDER,   /* char[CASE_PATH_SIZE] */
    VALUE_INPUT,    /* likewise, made absolute */
} ValueKind;

typedef struct {
    double least, most;
    const char *text; /* follows "it must be" */
} Bounds;

typedef struct {
    bool (*holds)(const Case *settings);
    const char *decider; /* the key of the same section that switches it, or NULL */
    const char *text;    /* follows "only with" */
} Condition;

/* What a resumed run may do to a key. */
typedef enum { RESUME_KEEPS, RESUME_MAY_CHANGE, RESUME_MAY_MOVE } ResumeRule;

typedef struct {
    const char *section, *name;
    size_t offset; /* in a Case */
    ValueKind kind;
    ResumeRule resume;
    const Bounds *bounds;
    const char *const *choices; /* ends with NULL */
    const char *preset;         /* the default, as a user would type it */
    const char *otherwise;      /* or in words; a key with neither is required */
    const Condition *applies;   /* NULL: always */
    const char *help;
} Key;

/* In the order of the resolved text, section by section. */
extern const Key case_keys[];
extern const int case_key_count;

/* NULL if there is none. */
const Key *key_find(const char *section, const char *name);

/* Whether an optional section is on; NULL for any other name. */
bool *section_switch(Case *settings, const char *section);

bool key_applies(const Key *key, const Case *settings);
bool key_is_required(const Key *key);
bool key_opens_section(const Key *key);
