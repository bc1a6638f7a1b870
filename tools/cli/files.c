#include "tools/cli/files.h"

#include "libmorph/core/watch.h"
#include "tools/cli/cli_private.h"

#include <search.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A file or folder, which need not exist yet. */
typedef struct {
    const char *name;   /* as it was given */
    int descriptor;     /* that the name stands for, or -1 */
    struct stat status; /* zero if nothing is there */
} place;

typedef struct output {
    struct output *next;
    const char *option;
    place at;
    char target[MORPH_PATH_SIZE]; /* without links */
    bool is_folder, replaces_input;
} output;

static morph_pool pool;
static output *outputs;
static const place **inputs;
static int64_t input_count;

static bool is_dash(const char *path) {
    return strcmp(path, "-") == 0;
}

static place place_of(const char *name, int descriptor) {
    place at = {.name = name, .descriptor = descriptor};
    if ((descriptor >= 0 ? fstat(descriptor, &at.status) : stat(name, &at.status)) != 0)
        at.status = (struct stat){0};
    return at;
}

/* Pipes and devices hold nothing that could be lost. */
static bool is_stored(const place *at) {
    return S_ISREG(at->status.st_mode) || S_ISDIR(at->status.st_mode);
}

static bool same_file(const place *a, const place *b) {
    return a->status.st_mode && a->status.st_dev == b->status.st_dev &&
           a->status.st_ino == b->status.st_ino;
}

static bool lies_in(const char *path, const char *folder) {
    const size_t length = strlen(folder);
    return length > 0 && strncmp(path, folder, length) == 0 && path[length] == '/';
}

static void keep_off(const output *out, const place *in) {
    const char *name = in->descriptor >= 0 ? "standard input" : in->name;
    const bool store = S_ISDIR(in->status.st_mode), folder = S_ISDIR(out->at.status.st_mode);
    char path[MORPH_PATH_SIZE] = "";
    if (store || (folder && out->is_folder))
        morph_output_target(in->descriptor >= 0 ? "/proc/self/fd/0" : in->name, path);
    if (store && lies_in(out->target, path))
        cli_usage_error("%s would write %s into the input %s; give the output another name",
                        out->option, out->at.name, name);
    if (out->replaces_input ||
        !(same_file(&out->at, in) || (out->is_folder && lies_in(path, out->target))))
        return;
    if (out->at.descriptor >= 0 || strcmp(out->at.name, name) != 0)
        cli_usage_error("%s would overwrite the input %s, through %s; give the output another name",
                        out->option, name, out->at.name);
    cli_usage_error("%s would overwrite the input %s; give the output another name", out->option,
                    name);
}

static void keep_apart(const output *a, const output *b) {
    const bool streams = a->at.descriptor >= 0 && b->at.descriptor >= 0;
    const bool shared = is_stored(&a->at) || S_ISFIFO(a->at.status.st_mode);
    if (streams || (a->at.status.st_mode && !shared))
        return;
    if (same_file(&a->at, &b->at) || strcmp(a->target, b->target) == 0 ||
        (a->is_folder && lies_in(b->target, a->target)) ||
        (b->is_folder && lies_in(a->target, b->target)))
        cli_usage_error("two outputs, of %s and %s, would go to %s; give each its own file",
                        b->option, a->option, a->at.descriptor >= 0 ? b->at.name : a->at.name);
}

static int compare_files(const void *a, const void *b) {
    const struct stat *first = &((const place *)a)->status, *second = &((const place *)b)->status;
    if (first->st_dev != second->st_dev)
        return first->st_dev < second->st_dev ? -1 : 1;
    return (first->st_ino > second->st_ino) - (first->st_ino < second->st_ino);
}

static void remember(place in) {
    static void *known;
    if (tfind(&in, &known, compare_files))
        return;
    if ((input_count & (input_count - 1)) == 0)
        inputs = morph_pool_resize(&pool, inputs, 2 * input_count + 1, sizeof(place *));
    in.name = morph_pool_format(&pool, "%s", in.name);
    place *kept = MORPH_NEW(&pool, place, 1);
    cli_check(morph_pool_check(&pool));
    *kept = in;
    inputs[input_count++] = kept;
    tsearch(kept, &known, compare_files);
}

static void on_reading(const char *path) {
    place in = place_of(path, is_dash(path) ? STDIN_FILENO : -1);
    if (!is_stored(&in))
        return;
    for (const output *out = outputs; out; out = out->next)
        keep_off(out, &in);
#pragma omp critical(cli_files)
    remember(in);
}

const char *cli_file_read(int64_t index) {
    return index < input_count ? inputs[index]->name : NULL;
}

static void locate(output *out, const char *path) {
    const int descriptor = morph_output_descriptor(path);
    out->at = place_of(is_dash(path) ? "standard output" : path, descriptor);
    if (descriptor < 0)
        morph_output_target(path, out->target);
}

static void keep_off_all(const output *out) {
    for (int64_t i = 0; i < input_count; i++)
        keep_off(out, inputs[i]);
}

/* The last line of defence, for a file that no option is marked with. */
static void on_writing(const char *path) {
    output late = {.option = "an output"};
    locate(&late, path);
    for (const output *out = outputs; out; out = out->next)
        if (strcmp(out->target, late.target) == 0)
            return;
    if (is_stored(&late.at))
        keep_off_all(&late);
}

/* Whether both are one name in one folder; a link to a file is not that file's name. */
static bool same_name(const char *a, const char *b) {
    struct stat first, second;
    return lstat(a, &first) == 0 && lstat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

/* A volume may take the place of the very volume that it was made from, unless that file may hold
 * more than was read. */
static bool works_in_place(const morph_writer_files *files) {
    if (cli.tool->input != CLI_VOLUME || files->is_container || cli.read.dataset ||
        cli.read.channel || cli.read.time)
        return false;
    struct stat named;
    if (lstat(cli.output, &named) == 0 && S_ISLNK(named.st_mode))
        return cli.input && same_name(cli.input, cli.output);
    if (!cli.input) {
        const place in = place_of("-", STDIN_FILENO), out = place_of(files->path, -1);
        return same_file(&in, &out);
    }
    return same_name(cli.input, cli.output) || same_name(cli.input, files->path) ||
           (*files->data_path && same_name(cli.input, files->data_path));
}

static void claim(const char *option, const char *path, bool is_folder, bool replaces_input) {
    output *out = MORPH_NEW(&pool, output, 1);
    path = morph_pool_format(&pool, "%s", path);
    cli_check(morph_pool_check(&pool));
    *out = (output){outputs, option, .is_folder = is_folder, .replaces_input = replaces_input};
    locate(out, path);
    for (const output *other = outputs; other; other = other->next)
        keep_apart(out, other);
    keep_off_all(out);
    outputs = out;
}

void cli_claim_output(const char *option, const char *path, cli_content content) {
    if (content != CLI_VOXELS || morph_output_descriptor(path) >= 0) {
        claim(option, path, false, false);
        return;
    }
    morph_writer_files files;
    morph_writer_files_of(path, &files);
    const bool in_place = path == cli.output && works_in_place(&files);
    claim(option, files.path, files.is_folder, in_place);
    if (*files.data_path)
        claim(option, files.data_path, false, in_place);
}

/* Refuses, before long work, a file that could not be written. */
static void try_writing(const char *path) {
    morph_output trial;
    struct stat status;
    /* Opening and closing a named pipe would end its reader's input. */
    if (stat(path, &status) == 0 && S_ISFIFO(status.st_mode))
        return;
    cli_check(morph_output_open(path, &trial));
    morph_error_free(morph_output_close(&trial, morph_fail(MORPH_BAD_DATA, "only a trial")));
}

static cli_content content_of_output(const cli_table *table) {
    cli_content content = cli.tool->output ? cli.tool->output : CLI_RESULT;
    for (int i = 0; i < table->count; i++)
        if (table->given[i] && table->option[i]->makes_output)
            content = table->option[i]->makes_output;
    return cli.json && content != CLI_VOXELS ? CLI_JSON : content;
}

typedef struct {
    const char *option, *path;
    cli_content content;
} request;

static int list_requests(const cli_table *table, request *list) {
    int count = 0;
    list[count++] = (request){"-o", cli.output ? cli.output : "-", content_of_output(table)};
    const char *printing = is_dash(list->path) ? "the result" : NULL;
    for (int i = 0; i < table->count; i++) {
        const cli_option *option = table->option[i];
        if (!option->writes || !table->given[i])
            continue;
        const char *path = *(const char *const *)option->target;
        list[count++] = (request){option->name, path, option->writes};
        if (!is_dash(path) || option->writes == CLI_FOLDER)
            continue;
        if (printing && (*printing == '-' || cli.output || !option->may_print))
            cli_usage_error("two outputs, %s and %s, would go to standard output; give one of them "
                            "its own file",
                            printing, option->name);
        printing = option->name;
    }
    return count;
}

static void on_doubt(const char *message) {
    cli_warn("%s", message);
}

void cli_files_watch(void) {
    morph_watch((morph_watcher){on_reading, on_writing, on_doubt});
}

void cli_files_check(const cli_table *table) {
    request list[CLI_MAX_OPTIONS + 1];
    const int count = list_requests(table, list);
    for (int i = 0; i < count; i++)
        cli_claim_output(i > 0 || cli.output ? list[i].option : "the redirection", list[i].path,
                         list[i].content);
    /* Of a folder, only its reader knows which files count. */
    for (const char **path = cli.inputs; *path; path++)
        if (S_ISREG(place_of(*path, -1).status.st_mode))
            on_reading(*path);
    for (int i = 0; i < count; i++)
        cli_check_ending(list[i].option, list[i].path, list[i].content);
    for (int i = 0; i < count; i++)
        if (list[i].content != CLI_VOXELS && list[i].content != CLI_FOLDER)
            try_writing(list[i].path);
}
