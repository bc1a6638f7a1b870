/* --mask and --outside, for the tools that work on slices. */
#include "libmorph/image/outside.h"
#include "libmorph/image/pore.h"
#include "tools/cli/cli_private.h"

#include <string.h>

static morph_mask *mask;

void cli_read_mask(const morph_header *header) {
    if (!cli.mask_path || mask)
        return;
    if (!cli.input && strcmp(cli.mask_path, "-") == 0)
        cli_usage_error("only one volume can come from standard input; name a file for --mask");
    cli_check(morph_error_context(morph_mask_read(cli.mask_path, header, &mask), "--mask"));
    cli.labels.mask = mask;
}

void cli_mask_slices(morph_slices **slices) {
    const morph_header *header = morph_slices_header(*slices);
    if (!mask && (cli.labels.outside || morph_header_has_outside(header)))
        cli_check(morph_mask_create(header->size, &mask));
    if (mask)
        cli_check(morph_slices_mask_values(slices, cli.labels.outside, mask));
}

bool cli_mark_slices(morph_slices **slices) {
    const morph_header *header = morph_slices_header(*slices);
    morph_phases phases = {0};
    if (cli.labels.mask || cli.labels.outside)
        cli_check(morph_slices_label_outside(slices, &cli.labels, &phases));
    cli_check_pore(&phases, header);
    if (phases.count == 0)
        cli_check(morph_slices_choose_pore(*slices, cli.labels.pore));
    else
        cli.labels = (morph_label_options){.any_count = cli.labels.any_count};
    return !cli.labels.mask && !cli.labels.outside;
}

void cli_require_marked(morph_slices **slices) {
    if (!cli_mark_slices(slices))
        cli_usage_error("%s: a grey volume has no label for the outside; give %s to morph-segment, "
                        "before this tool or after it",
                        cli.input_name, cli.mask_path ? "--mask" : "--outside");
}
