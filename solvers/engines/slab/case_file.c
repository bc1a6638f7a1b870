/* From the lines of a case file, and from overrides, to sections and settings. */
#include "libmorph/text/file_internal.h"
#include "solvers/engines/slab/case_internal.h"

#include <ctype.h>
#include <string.h>

/* Far beyond any real case. They bound the time that includes and searches by name can take. */
enum { DEEPEST_INCLUDE = 8, MOST_FILES = 256, MOST_SECTIONS = 4096, MOST_SETTINGS = 1024 };

typedef struct {
    morph_case *input;
    const char *file;
    int depth;
    char *rest;             /* the lines still to come */
    int line;               /* of the file */
    char *ahead;            /* that line, if it is read but not yet taken */
    const char *heading;    /* "" above the first */
    morph_section *section; /* NULL until a key stands under the heading */
} reading;

static morph_error *read_file(morph_case *input, const char *path, int depth);

/* The mark that closes the quotation at `text`, at the end of a word; NULL if there is none. */
static const char *closing_quote(const char *text) {
    const size_t opening = morph_text_quote_length(text);
    for (const char *at = text + opening; opening && *at; at++) {
        const size_t length = morph_text_quote_length(at);
        const bool pairs = opening == 1 ? *at == *text : length > 1;
        if (pairs && (!at[length] || strchr(" \t,;)}]", at[length])))
            return at;
    }
    return NULL;
}

char *morph_case_unquoted(morph_case *input, const char *text, size_t length) {
    char *copy = morph_pool_format(&input->pool, "%.*s", (int)length, text);
    if (!copy)
        return NULL;
    copy = morph_text_trim(copy);
    const char *closing = closing_quote(copy);
    if (!closing || closing[morph_text_quote_length(closing)])
        return copy;
    copy[closing - copy] = '\0';
    return copy + morph_text_quote_length(copy);
}

static morph_error *open_section(morph_case *input, const char *heading, morph_section **section) {
    char *copy = morph_pool_format(&input->pool, "%s", heading);
    if (!copy)
        return morph_pool_check(&input->pool);
    char *kind = morph_text_trim(copy), *name = kind + strcspn(kind, " \t.");
    if (*name)
        *name++ = '\0';
    name = morph_text_trim(name);
    morph_section **link = &input->sections;
    for (int count = 1; *link && !(morph_text_same_name((*link)->name, name) &&
                                   morph_text_same_name((*link)->kind, kind));
         link = &(*link)->next)
        if (count++ == MOST_SECTIONS)
            return morph_fail(MORPH_BAD_DATA, "a case has at most %d sections", MOST_SECTIONS);
    if (!*link && (*link = MORPH_NEW(&input->pool, morph_section, 1)))
        **link = (morph_section){.owner = input, .kind = kind, .name = name};
    *section = *link;
    return morph_pool_check(&input->pool);
}

/* A key replaces the same key of an included file, and an override replaces any. */
static morph_error *store(morph_section *section, morph_setting setting) {
    morph_case *input = section->owner;
    setting.value = morph_case_unquoted(input, setting.value, strlen(setting.value));
    morph_setting *stored = MORPH_NEW(&input->pool, morph_setting, 1);
    if (!stored || !setting.value)
        return morph_pool_check(&input->pool);
    morph_setting **link = &section->settings;
    for (int count = 1; *link && !morph_text_same_name((*link)->key, setting.key);
         link = &(*link)->next)
        if (count++ == MOST_SETTINGS)
            return morph_fail(MORPH_BAD_DATA, "a section has at most %d keys", MOST_SETTINGS);
    if (*link && setting.file && (*link)->file == setting.file)
        return morph_fail(MORPH_BAD_DATA,
                          "[%s%s%s] %s is already given on line %d; keep one, or give each such "
                          "section a name of its own",
                          section->kind, *section->name ? " " : "", section->name, setting.key,
                          (*link)->line);
    setting.next = *link ? (*link)->next : NULL;
    *stored = setting;
    *link = !setting.file && !*setting.value ? setting.next : stored;
    return NULL;
}

static morph_error *include(const reading *in, const morph_setting *setting) {
    if (!morph_text_same_name(setting->key, "include"))
        return morph_fail(MORPH_BAD_DATA, "'%s' stands above the first [section]", setting->key);
    if (in->depth == DEEPEST_INCLUDE)
        return morph_fail(MORPH_BAD_DATA, "the files include each other");
    if (++in->input->includes > MOST_FILES)
        return morph_fail(MORPH_BAD_DATA, "over %d files are included; include each one once",
                          MOST_FILES);
    const char *path = NULL;
    morph_error *error = morph_case_path(in->input, setting, setting->value, &path);
    return error ? error : read_file(in->input, path, in->depth + 1);
}

/* In "0,1 ; 0,2" the semicolon separates the items of a list. */
static bool separates_items(const char *semicolon) {
    const char *next = semicolon + 1 + strspn(semicolon + 1, " \t");
    const size_t whole = strspn(next, "-0123456789");
    return whole > 0 && next[whole] == ',' && isdigit((unsigned char)next[whole + 1]);
}

/* After a blank and outside quotes, # and ; start a comment. */
static char *without_comment(char *line) {
    for (char *at = line; *at; at++)
        if (strncmp(at, "\u00a0", 2) == 0)
            memset(at, ' ', 2);
    line = morph_text_trim(line);
    bool quotes_close = true;
    for (char *at = line; *at; at++) {
        if (quotes_close && at > line && strchr(" \t=:", at[-1]) && morph_text_quote_length(at)) {
            const char *closing = closing_quote(at);
            quotes_close = closing;
            at += closing ? closing - at : 0;
        } else if (strchr("#;", *at) && (at == line || isblank((unsigned char)at[-1]))) {
            if (at == line || *at == '#' || !separates_items(at)) {
                *at = '\0';
                break;
            }
            at[-1] = ';';
            *at = ' ';
        }
    }
    return morph_text_trim(line);
}

/* The next line that holds anything, or NULL. It stays ahead until it is taken. */
static char *look_ahead(reading *in) {
    for (; !in->ahead && in->rest; in->line++) {
        char *line = without_comment(strsep(&in->rest, "\n"));
        in->ahead = *line ? line : NULL;
    }
    return in->ahead;
}

/* A line that ends with a comma or an operator goes on in the next, which is moved up to it. */
static void join_continuations(reading *in, char *line) {
    char *end = line + strlen(line);
    while (strchr(",;+-*/(", end[-1]) && look_ahead(in) && !strchr(in->ahead, '=') &&
           *in->ahead != '[') {
        const size_t length = strlen(in->ahead);
        *end++ = ' ';
        memmove(end, in->ahead, length + 1);
        end += length;
        in->ahead = NULL;
    }
}

static morph_error *take_line(reading *in, char *line) {
    morph_setting setting = {.file = in->file, .line = in->line};
    if (*line == '[' && line[strlen(line) - 1] == ']') {
        line[strcspn(line, "]")] = '\0';
        in->heading = line + 1;
        in->section = NULL;
        return NULL;
    }
    if (*line == '[' || !strpbrk(line, "=:"))
        return morph_fail(MORPH_BAD_DATA,
                          "this is neither [section] nor key = value; start a comment with #");
    if (*in->heading)
        join_continuations(in, line);
    setting.key = morph_text_trim(strsep(&line, "=:"));
    setting.value = line;
    if (!*in->heading)
        return include(in, &setting);
    morph_error *error = in->section ? NULL : open_section(in->input, in->heading, &in->section);
    return error || !in->section ? error : store(in->section, setting);
}

static morph_error *read_file(morph_case *input, const char *path, int depth) {
    reading in = {.input = input,
                  .file = morph_pool_format(&input->pool, "%s", morph_text_file_name(path)),
                  .depth = depth,
                  .heading = ""};
    morph_error *error = morph_text_read(path, &input->pool, &in.rest);
    for (char *line = NULL; !error && (line = look_ahead(&in));) {
        const int number = in.line;
        in.ahead = NULL;
        error = morph_error_context(take_line(&in, line), "%s: line %d", in.file, number);
    }
    return error;
}

static morph_error * override(morph_case *input, const char *text) {
    char *value = morph_pool_format(&input->pool, "%s", text);
    if (!value)
        return morph_pool_check(&input->pool);
    char *heading = strsep(&value, "="), *dot = strrchr(heading, '.');
    if (!value || !dot)
        return morph_fail(MORPH_BAD_USAGE, "'%s' is not section.key=value", text);
    *dot = '\0';
    const morph_setting setting = {.key = morph_text_trim(dot + 1), .value = value};
    morph_section *section = NULL;
    morph_error *error = open_section(input, heading, &section);
    return error || !section ? error : store(section, setting);
}

morph_error *morph_case_read(const morph_slab_run *run, morph_case *input) {
    *input = (morph_case){.name = morph_text_file_name(run->path),
                          .spare = {.owner = input, .kind = "", .name = ""},
                          .calendar = {.epoch = NAN, .zone = NAN}};
    morph_error *error = read_file(input, run->path, 0);
    if (!error && !input->sections)
        error = morph_fail(MORPH_BAD_DATA, "%s: the case is empty", input->name);
    for (int i = 0; !error && i < run->override_count; i++)
        error = override(input, run->overrides[i]);
    return error;
}

void morph_case_release(morph_case *input) {
    morph_error_free(input->error);
    morph_pool_release(&input->pool);
}
