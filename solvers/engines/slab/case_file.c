/* From the lines of a case file, and from overrides, to sections and settings. */
#include "libmorph/text/file.h"
#include "solvers/engines/slab/case_internal.h"

#include <ctype.h>
#include <ini.h>
#include <string.h>

enum { DEEPEST_INCLUDE = 8 };

typedef struct {
    morph_case *input;
    const char *file;
    int depth;
    char *rest;          /* the lines still to come */
    char *pending;       /* what is left of this line */
    int line;            /* of the file */
    bool continues;      /* the piece in hand belongs to the value before */
    bool open_ended;     /* the last line ended with a comma or an operator */
    bool understood;     /* the piece in hand is a heading, or was stored */
    morph_setting *last; /* stored */
    morph_error *error;
} reading;

static morph_error *read_file(morph_case *input, const char *path, int depth);

char *morph_case_unquoted(morph_case *input, const char *text, size_t length) {
    char *copy = morph_pool_format(&input->pool, "%.*s", (int)length, text);
    if (!copy)
        return NULL;
    copy = morph_text_trim(copy);
    char *closing = *copy == '"' || *copy == '\'' ? strchr(copy + 1, *copy) : NULL;
    if (!closing || closing[1])
        return copy;
    *closing = '\0';
    return copy + 1;
}

static morph_section *section_headed(morph_case *input, const char *heading) {
    char *copy = morph_pool_format(&input->pool, "%s", heading);
    if (!copy)
        return NULL;
    char *kind = morph_text_trim(copy), *name = kind + strcspn(kind, " \t.");
    if (*name)
        *name++ = '\0';
    name = morph_text_trim(name);
    morph_section **link = &input->sections;
    while (*link && !(morph_text_same_name((*link)->kind, kind) &&
                      morph_text_same_name((*link)->name, name)))
        link = &(*link)->next;
    if (!*link && (*link = MORPH_NEW(&input->pool, morph_section, 1)))
        **link = (morph_section){.owner = input, .kind = kind, .name = name};
    return *link;
}

/* A key replaces the same key of an included file, and an override replaces any. */
static morph_error *store(morph_case *input, const char *heading, morph_setting setting,
                          morph_setting **stored) {
    morph_section *section = section_headed(input, heading);
    setting.key = morph_pool_format(&input->pool, "%s", setting.key);
    setting.value = morph_case_unquoted(input, setting.value, strlen(setting.value));
    *stored = MORPH_NEW(&input->pool, morph_setting, 1);
    if (!section || !*stored)
        return morph_pool_check(&input->pool);
    morph_setting **link = &section->settings;
    while (*link && !morph_text_same_name((*link)->key, setting.key))
        link = &(*link)->next;
    if (*link && setting.file && (*link)->file == setting.file)
        return morph_fail(MORPH_BAD_DATA,
                          "[%s] %s is already given on line %d; keep one, or give each such "
                          "section a name of its own",
                          heading, setting.key, (*link)->line);
    setting.next = *link ? (*link)->next : NULL;
    **stored = setting;
    *link = !setting.file && !*setting.value ? setting.next : *stored;
    return NULL;
}

static morph_error *include(const reading *in, const morph_setting *setting) {
    if (!morph_text_same_name(setting->key, "include"))
        return morph_fail(MORPH_BAD_DATA, "'%s' stands above the first [section]", setting->key);
    if (in->depth == DEEPEST_INCLUDE)
        return morph_fail(MORPH_BAD_DATA, "the files include each other");
    const char *path = NULL;
    morph_error *error = morph_case_path(in->input, setting, setting->value, &path);
    return error ? error : read_file(in->input, path, in->depth + 1);
}

static int take_setting(void *context, const char *heading, const char *key, const char *value) {
    reading *in = context;
    const morph_setting setting = {.key = key, .value = value, .file = in->file, .line = in->line};
    in->understood = true;
    if (in->continues && in->last)
        in->last->value = morph_pool_format(&in->input->pool, "%s %s", in->last->value, value);
    else if (*heading)
        in->error = store(in->input, heading, setting, &in->last);
    else
        in->error = include(in, &setting);
    if (!in->error)
        in->error = morph_pool_check(&in->input->pool);
    return !in->error;
}

/* After a blank, # and ; start a comment; but "0,1 ; 0,2" is a list. */
static char *without_comment(char *line) {
    for (char *at = line; (at = strstr(at, "\u00a0"));)
        memset(at, ' ', strlen("\u00a0"));
    line = morph_text_trim(line);
    for (char *at = line; *at; at++) {
        if (!strchr("#;", *at) || (at > line && !isblank((unsigned char)at[-1])))
            continue;
        const char *next = at + 1 + strspn(at + 1, " \t");
        const size_t whole = strspn(next, "-0123456789");
        if (at == line || *at == '#' || whole == 0 || next[whole] != ',' ||
            !isdigit((unsigned char)next[whole + 1])) {
            *at = '\0';
            break;
        }
        at[-1] = ';';
        *at = ' ';
    }
    return morph_text_trim(line);
}

static bool start_line(reading *in) {
    while (in->rest) {
        char *line = without_comment(strsep(&in->rest, "\n"));
        in->line++;
        if (!*line)
            continue;
        in->pending = line;
        in->continues = in->open_ended && in->last && !strchr(line, '=') && *line != '[';
        in->open_ended = strchr(",;+-*/(", line[strlen(line) - 1]);
        return true;
    }
    return false;
}

/* Hands inih one piece at a time. A line too long for its buffer goes as continuation lines. */
static char *next_piece(char *buffer, int size, void *context) {
    reading *in = context;
    if (!in->error && !in->understood)
        in->error = morph_fail(MORPH_BAD_DATA, "this is neither [section] nor key = value; start "
                                               "a comment with #");
    in->continues = true;
    if (in->error || (!*in->pending && !start_line(in)))
        return NULL;
    int length = (int)strnlen(in->pending, (size_t)size - 3);
    while (length > 0 && in->pending[length] && in->pending[length] != ' ')
        length--;
    if (length == 0) {
        in->error = morph_fail(MORPH_BAD_DATA, "a word is over %d characters long", size - 4);
        return NULL;
    }
    snprintf(buffer, (size_t)size, "%s%.*s", in->continues ? " " : "", length, in->pending);
    in->pending += length + strspn(in->pending + length, " ");
    in->understood = buffer[0] == '[' && buffer[length - 1] == ']';
    return buffer;
}

static morph_error *read_file(morph_case *input, const char *path, int depth) {
    char nothing[] = "";
    reading in = {.input = input,
                  .file = morph_pool_format(&input->pool, "%s", morph_text_file_name(path)),
                  .depth = depth,
                  .pending = nothing,
                  .understood = true};
    morph_error *error = morph_text_read(path, &input->pool, &in.rest);
    if (error)
        return error;
    ini_parse_stream(next_piece, &in, take_setting, &in);
    return morph_error_context(in.error, "%s: line %d", in.file, in.line);
}

static morph_error * override(morph_case *input, const char *text) {
    char *value = morph_pool_format(&input->pool, "%s", text);
    if (!value)
        return morph_pool_check(&input->pool);
    char *heading = strsep(&value, "="), *dot = strrchr(heading, '.');
    if (!value || !dot)
        return morph_fail(MORPH_BAD_USAGE, "'%s' is not section.key=value", text);
    *dot = '\0';
    morph_setting *stored = NULL;
    return store(input, heading,
                 (morph_setting){.key = morph_text_trim(dot + 1), .value = morph_text_trim(value)},
                 &stored);
}

morph_error *morph_case_read(const morph_slab_run *run, morph_case *input) {
    *input = (morph_case){.name = morph_text_file_name(run->path),
                          .spare = {.owner = input, .kind = "", .name = ""},
                          .epoch = NAN};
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
