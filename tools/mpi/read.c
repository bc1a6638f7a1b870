/* Reading one slab for each rank. Each first counts the labels in an equal share of the pages. The
 * counts then place the cuts so that all ranks get the same work. */
#include "tools/cli/checks.h"
#include "tools/mpi/ranks_private.h"

#include <sys/stat.h>

/* The work for a voxel that does not conduct, beside that for one that does. */
static const double IDLE_VOXEL_WORK = 0.03;

typedef struct {
    int64_t page, label, voxels;
} tally;

typedef struct {
    morph_reader *reader;
    const morph_header *header;
    tally *tallies;
    int64_t count, room;
    morph_labels *labels;
    int64_t first_page;
    morph_pool pool;
} reading;

static void read_pages(reading *r, int64_t from, int64_t to,
                       morph_error *(*take)(reading *r, int64_t z, const void *page)) {
    void *page = MORPH_NEW(&r->pool, char, morph_header_slice_bytes(r->header));
    cli_check(morph_pool_check(&r->pool));
    cli_check(morph_reader_seek(r->reader, from));
    for (int64_t z = from; z < to; z++) {
        cli_check(morph_reader_next(r->reader, page));
        cli_check(take(r, z, page));
    }
    morph_pool_free(&r->pool, page);
}

static morph_error *count_page(reading *r, int64_t z, const void *slice) {
    morph_phases found = {0};
    cli_check_input(morph_phases_tally_page(&found, r->header, &cli.labels, z, slice));
    if (r->count + found.count > r->room) {
        r->room = 2 * r->room + MORPH_MAX_PHASES;
        r->tallies = morph_pool_resize(&r->pool, r->tallies, r->room, sizeof *r->tallies);
    }
    for (int p = 0; r->tallies && p < found.count; p++)
        r->tallies[r->count++] = (tally){z, found.phase[p].label, found.phase[p].voxels};
    return morph_pool_check(&r->pool);
}

static int phase_of(const morph_phases *phases, int64_t label) {
    int p = 0;
    for (int m = 0; m < phases->merged_count; m++)
        label = phases->merged[m].label == label ? phases->merged[m].into : label;
    while (phases->phase[p].label != label)
        p++;
    return p;
}

static void count_phases(reading *r, const morph_team *team, morph_phases *phases) {
    const int64_t pages = r->header->size[2];
    read_pages(r, pages * team->rank / team->size, pages * (team->rank + 1) / team->size,
               count_page);
    morph_bytes all;
    cli_check(morph_team_gather(team, (morph_bytes){r->tallies, r->count * (int64_t)sizeof(tally)},
                                &all, &r->pool));
    r->tallies = all.data;
    r->count = all.bytes / (int64_t)sizeof(tally);
    morph_header as_doubles = *r->header;
    as_doubles.type = MORPH_F64;
    for (const tally *t = r->tallies; t < r->tallies + r->count; t++) {
        cli_check_input(
            morph_phases_tally(phases, &as_doubles, &cli.labels, &(double){(double)t->label}, 1));
        phases->phase[phase_of(phases, t->label)].voxels += t->voxels - 1;
    }
    cli_check_input(morph_phases_settle(phases, r->header, &cli.labels));
}

/* This rank's pages. Every rank gets at least one. Where slabs are thick enough, the cuts fall
 * between the multigrid's blocks, which then are those of one process. */
static void balance(reading *r, const morph_team *team, const morph_phases *phases,
                    cli_conducts *conducts, int64_t range[2]) {
    const int64_t pages = r->header->size[2], even_share = pages / team->size;
    const int64_t block = even_share >= 24  ? 4
                          : even_share >= 4 ? 2
                                            : 1,
                  blocks = (pages + block - 1) / block;
    double *work = MORPH_NEW(&r->pool, double, blocks),
           weights[MORPH_MAX_PHASES] = {[MORPH_PORE] = 1}, left = 0;
    cli_check(morph_pool_check(&r->pool));
    if (conducts)
        conducts(phases, weights);
    for (const tally *t = r->tallies; t < r->tallies + r->count; t++) {
        const double part =
            (double)t->voxels * (weights[phase_of(phases, t->label)] > 0 ? 1 : IDLE_VOXEL_WORK);
        work[t->page / block] += part;
        left += part;
    }
    range[0] = range[1] = 0;
    for (int rank = 0; rank <= team->rank; rank++) {
        const int after = team->size - 1 - rank;
        const double rest = left * after / (after + 1);
        range[0] = range[1];
        do
            left -= work[range[1]++];
        while (range[1] < blocks - after && (after == 0 || left - work[range[1]] / 2 > rest));
    }
    range[0] *= block;
    range[1] = range[1] < blocks ? range[1] * block : pages;
}

static morph_error *number_page(reading *r, int64_t z, const void *slice) {
    morph_phases_number(&r->labels->phases, r->header->type, slice,
                        morph_volume_slice(&r->labels->volume, z - r->first_page),
                        r->header->size[0] * r->header->size[1]);
    morph_phases_mask_page(&r->labels->phases, cli.labels.mask, z,
                           morph_volume_slice(&r->labels->volume, z - r->first_page));
    return NULL;
}

static void refuse_streams(void) {
    struct stat status;
    if (!cli.input ||
        (stat(cli.input, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode)))
        cli_usage_error(
            "%s: each rank reads its own part, so the input cannot be a pipe; write it to a "
            "file that all ranks can see",
            cli.input_name);
}

void cli_ranks_read_labels(morph_labels *labels, cli_conducts *conducts) {
    if (!cli_ranks_team()) {
        cli_read_labels(labels);
        return;
    }
    refuse_streams();
    reading r = {.reader = cli_open_input(), .labels = labels};
    r.header = morph_reader_header(r.reader);
    cli_ranks_keep(r.header->size[2]);
    const morph_team *team = cli_ranks_team();
    *labels = (morph_labels){0};
    if (team) {
        int64_t range[2];
        count_phases(&r, team, &labels->phases);
        cli_check_pore(&labels->phases, r.header);
        cli_check_cubic(r.header);
        balance(&r, team, &labels->phases, conducts, range);
        morph_header slab = *r.header;
        slab.type = MORPH_U8;
        slab.size[2] = range[1] - range[0];
        r.first_page = range[0];
        cli_check_input(morph_volume_create(&slab, &labels->volume));
        read_pages(&r, range[0], range[1], number_page);
        cli_check_slab(labels, r.header, r.first_page, team);
    } else {
        morph_volume page;
        cli_check(morph_reader_load(r.reader, &page));
        cli_check_input(morph_labels_from_volume(&page, &cli.labels, labels));
        cli_check_labels(labels);
    }
    morph_reader_close(r.reader);
    morph_pool_release(&r.pool);
}
