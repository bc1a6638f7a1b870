#include "libmorph/image/bin.h"
#include "tools/cli/cli.h"

#include <inttypes.h>

static int64_t factor[3] = {2, 2, 2};
static int method = MORPH_BIN_AUTO;

static const cli_option options[] = {
    {"--factor", "N", "voxels along each edge of a block, or NXxNYxNZ (default: 2)",
     CLI_SIZE(factor)},
    {"--method", "NAME", "what a block becomes (default: majority for labels, mean for grey)",
     CLI_CHOICE(&method, morph_bin_method_names)},
    {0}};

static const cli_tool tool = {
    .name = "morph-bin",
    .summary = "coarsen a volume",
    .description = "Turns each block of voxels into one: the mean of grey values, or the majority "
                   "of labels. The voxel size grows to match.\n"
                   "Binning grey values and then segmenting keeps thin pores and fibres better "
                   "than binning labels.",
    .examples = "morph-bin --factor 2 scan.tif -o half.tif\n"
                "morph-bin --factor 4x4x1 slices/ | morph-segment --method otsu -o labels.nrrd",
    .options = options,
    .input = CLI_VOLUME,
    .output = CLI_VOXELS,
};

static void warn_of_leftovers(const morph_header *header) {
    int64_t left[3] = {0};
    for (int axis = 0; axis < morph_header_dimensions(header); axis++)
        left[axis] = header->size[axis] % factor[axis];
    if (left[0] || left[1] || left[2])
        cli_warn("%s: the last %" PRId64 ", %" PRId64 " and %" PRId64
                 " voxels along x, y and z do not fill a block and are left out",
                 cli.input_name, left[0], left[1], left[2]);
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    cli_check_volume_path(cli.output);
    morph_reader *reader = cli_open_input();
    morph_slices *slices;
    cli_check(morph_slices_of_reader(reader, &slices));
    cli_require_marked(&slices);
    cli_check(morph_slices_bin(&slices, factor, (morph_bin_method)method, &cli.labels));
    warn_of_leftovers(morph_reader_header(reader));
    morph_writer *writer = cli_open_writer(cli.output, morph_slices_header(slices));
    cli_check(morph_slices_write(slices, writer, cli_progress()));
    morph_slices_close(slices);
    morph_reader_close(reader);
}
