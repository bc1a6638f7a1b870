/* Warnings of what in a scan, or in its labels, would make a tool's result wrong. */
#ifndef CLI_CHECKS_H
#define CLI_CHECKS_H

#include "libmorph/image/segment.h"
#include "libmorph/sample/doubts.h"
#include "tools/cli/cli.h"

typedef struct {
    morph_slices *slices;
    morph_probe *probe;
    /* The tool may set these. */
    const morph_segment_options *segment; /* whose thresholds are checked; else Otsu's is */
    bool automatic;                       /* a method chose them */
    const morph_phases *phases;           /* to look only for an outside; none if grey */
    morph_doubts doubts;                  /* after cli_check_scan() */
} cli_scan_checks;

/* Call the first before every slice is taken, and the second after. */
cli_scan_checks cli_watch_scan(morph_slices *slices);
void cli_check_scan(cli_scan_checks *checks);

/* cli_read_labels() does this. */
void cli_check_labels(const morph_labels *labels);

/* The same under MPI, for a slab that starts at `first_page` of a volume with this header. */
void cli_check_slab(const morph_labels *slab, const morph_header *whole, int64_t first_page,
                    const morph_team *team);

/* Labels carry the doubts about their grey values in their header, and later tools repeat them. */
void cli_record_doubts(const morph_doubts *doubts, morph_header *header);
void cli_repeat_doubts(const morph_header *header);

#endif
