/* Volumes into and out of a tool. */
#include "tools/cli/checks.h"
#include "tools/cli/cli_private.h"

#include "libmorph/image/pore.h"

#include <string.h>
#include <unistd.h>

static void check_boolean(const morph_header *header) {
    if (morph_header_note(header, "boolean") && !morph_header_names_phases(header) &&
        !cli.labels.pore && !cli_given("--bright-pores"))
        cli_warn("%s: this is a boolean array, and False is taken for the pore, but in Python True "
                 "usually means pore; give --pore 1 if it does here, and --pore 0 if not",
                 cli.input_name);
}

void cli_check_cubic(const morph_header *header) {
    const double stretch = morph_header_voxel_stretch(header);
    double edge;
    if (stretch <= MORPH_CUBIC || stretch > MORPH_NEARLY_CUBIC)
        return;
    cli_check_input(morph_header_cubic_voxel(header, &edge));
    cli_warn(
        "%s: the edges of a voxel differ by %.2g %%, so it is taken for a cube of %.5g um, and "
        "what depends on it may be off by twice that; to avoid this, use morph-resample --cubic",
        cli.input_name, 100 * stretch, edge * 1e6);
}

morph_reader *cli_open_input(void) {
    if (!cli.input && isatty(STDIN_FILENO))
        cli_usage_error("there is no input; name a file or pipe a volume in, or see --help");
    morph_reader *reader = NULL;
    cli_check(morph_reader_open(cli.input, &cli.read, &reader));
    const char *warning;
    for (int i = 0; (warning = morph_reader_warning(reader, i)); i++)
        cli_warn("%s: %s", cli.input_name, warning);
    check_boolean(morph_reader_header(reader));
    cli_read_mask(morph_reader_header(reader));
    return reader;
}

void cli_read_volume(morph_volume *volume) {
    morph_reader *reader = cli_open_input();
    cli_check(morph_reader_load(reader, volume));
    morph_reader_close(reader);
}

void cli_check_pore(const morph_phases *phases, const morph_header *header) {
    morph_result *remarks = morph_result_create();
    morph_pore_warn(phases, header, &cli.labels, remarks);
    cli_pass_warnings(remarks);
}

void cli_read_labels(morph_labels *labels) {
    morph_volume volume;
    cli_read_volume(&volume);
    cli_check_input(morph_labels_from_volume(&volume, &cli.labels, labels));
    cli_check_pore(&labels->phases, &labels->volume.header);
    cli_check_cubic(&labels->volume.header);
    cli_check_labels(labels);
}

void cli_check_volume_path(const char *path) {
    if ((!path || strcmp(path, "-") == 0) && isatty(STDOUT_FILENO))
        cli_usage_error(
            "a volume cannot go to a terminal; pipe it to another tool or give -o FILE");
    cli_check(morph_writer_check(path));
}

morph_writer *cli_open_writer(const char *path, const morph_header *header) {
    cli_check_volume_path(path);
    morph_header recorded = *header;
    cli_check(morph_header_add_command(&recorded, cli.command));
    morph_writer *writer = NULL;
    cli_check(morph_writer_open(path, &recorded, &writer));
    return writer;
}

void cli_write_volume(const char *path, const morph_volume *volume) {
    morph_writer *writer = cli_open_writer(path, &volume->header);
    morph_error *error = NULL;
    for (int64_t z = 0; z < volume->header.size[2] && !error; z++)
        error = morph_writer_put(writer, morph_volume_slice(volume, z));
    cli_check(morph_writer_close(writer, error));
}

void cli_write_labels(const char *path, const morph_labels *labels) {
    morph_volume volume;
    cli_check(morph_labels_to_volume(labels, &volume));
    cli_write_volume(path, &volume);
    morph_volume_release(&volume);
}
