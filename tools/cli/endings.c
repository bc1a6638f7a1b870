/* What the ending of an output's name may promise. */
#include "tools/cli/files.h"

#include "libmorph/core/text.h"
#include "tools/cli/cli.h"

#include <string.h>

/* Other endings, such as .txt and .out, promise nothing. */
static const char *const known[] = {
    ".json", ".jsonl", ".csv",        ".tsv",     ".html", ".htm",  ".xml",  ".yaml", ".yml",
    ".toml", ".ini",   ".epw",        ".pdf",     ".ps",   ".eps",  ".svg",  ".tex",  ".rtf",
    ".doc",  ".docx",  ".odt",        ".xls",     ".xlsx", ".ods",  ".pptx", ".png",  ".jpg",
    ".jpeg", ".gif",   ".bmp",        ".webp",    ".tif",  ".tiff", ".nrrd", ".nhdr", ".raw",
    ".mha",  ".mhd",   ".npy",        ".npz",     ".vti",  ".vtk",  ".vtu",  ".stl",  ".h5",
    ".hdf5", ".hdf",   ".nxs",        ".nc",      ".mat",  ".zarr", ".dcm",  ".am",   ".mrc",
    ".nii",  ".vol",   ".txm",        ".parquet", ".pkl",  ".zip",  ".gz",   ".bz2",  ".xz",
    ".zst",  ".tar",   ".checkpoint", "/"};

static const struct {
    const char *what, *endings[3], *advice;
} contents[] = {
    [CLI_RESULT] = {"the result", {".json", ".csv"}, ".json, .csv or .txt"},
    [CLI_TABLE] = {"a table", {".csv"}, ".csv"},
    [CLI_JSON] = {"JSON", {".json", ".jsonl"}, ".json"},
    [CLI_PICTURE] = {"a PNG picture", {".png"}, ".png"},
    [CLI_PAGE] = {"an HTML page", {".html", ".htm"}, ".html, and print that for a PDF"},
};

static bool promises_something(const char *path) {
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (morph_text_ends_with(path, known[i]))
            return true;
    return false;
}

/* The writer of volumes knows its own endings. */
void cli_check_ending(const char *option, const char *path, cli_content content) {
    if (content == CLI_VOXELS || content == CLI_FOLDER || strcmp(path, "-") == 0)
        return;
    for (const char *const *ending = contents[content].endings; *ending; ending++)
        if (morph_text_ends_with(path, *ending))
            return;
    const bool stream = strncmp(path, "/dev/", 5) == 0 || morph_output_descriptor(path) >= 0;
    if (promises_something(path) || (content == CLI_PICTURE && !stream))
        cli_usage_error("%s: %s takes %s; end the name in %s", path, option, contents[content].what,
                        contents[content].advice);
}
