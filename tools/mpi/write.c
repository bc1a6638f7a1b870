/* Writing one volume from the ranks' slabs. */
#include "tools/mpi/ranks_private.h"

#include "libmorph/core/text.h"
#include "libmorph/formats/writer.h"

#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    int64_t data_start;
    char name[PATH_MAX + 32];
} draft;

static morph_error *start_draft(const char *path, const morph_header *whole, draft *d) {
    const char *slash = strrchr(path, '/');
    snprintf(d->name, sizeof d->name, "%.*s.morphkit-%ld.part", slash ? (int)(slash - path) + 1 : 0,
             path, (long)getpid());
    morph_header header = *whole;
    morph_error *error = morph_header_add_command(&header, cli.command);
    FILE *file = error ? NULL : fopen(d->name, "wx");
    if (!file)
        return error ? error : morph_fail_errno("%s: cannot write", path);
    struct stat old;
    if (stat(path, &old) == 0)
        fchmod(fileno(file), old.st_mode & 0777);
    error = morph_writer_nrrd_head(file, &header);
    d->data_start = ftello(file);
    if (fclose(file) != 0 && !error) {
        error = morph_fail_errno("%s: cannot write", path);
        unlink(d->name);
    }
    return error;
}

static bool write_at(const char *name, const char *data, int64_t bytes, int64_t offset) {
    const int file = open(name, O_WRONLY | O_CLOEXEC);
    for (ssize_t written = 0; file >= 0 && bytes > 0 && written >= 0;
         bytes -= written > 0 ? written : 0) {
        data += written;
        offset += written;
        written = pwrite(file, data, (size_t)bytes, offset);
    }
    const bool synced = file >= 0 && bytes == 0 && morph_output_sync(file);
    return file >= 0 && close(file) == 0 && synced;
}

/* All ranks write into one hidden file, which gets its name only if none of them failed. */
static void write_in_parts(const char *path, const morph_volume *slab, const morph_header *whole,
                           int64_t first_page) {
    const morph_team *team = cli_ranks_team();
    const int64_t page = morph_header_slice_bytes(whole);
    draft d = {0};
    if (team->rank == 0)
        cli_check(start_draft(path, whole, &d));
    MPI_Bcast(&d, sizeof d, MPI_BYTE, 0, cli_ranks_communicator());
    morph_error *error =
        write_at(d.name, slab->data, page * slab->header.size[2], d.data_start + page * first_page)
            ? NULL
            : morph_fail_errno("%s: rank %d cannot write its part", path, team->rank);
    const bool complete = morph_team_count(team, error != NULL) == 0;
    if (team->rank == 0 && complete && rename(d.name, path) != 0)
        error = morph_fail_errno("%s: cannot write", path);
    if (team->rank == 0)
        unlink(d.name);
    MPI_Barrier(cli_ranks_communicator());
    cli_check(error);
    /* If one has failed, the others wait here for it to end the job. */
    MPI_Barrier(cli_ranks_communicator());
}

/* Other formats have one writer, to which the pages pass one at a time. */
static void write_through_first(const char *path, const morph_volume *slab,
                                const morph_header *whole) {
    const morph_team *team = cli_ranks_team();
    const int64_t page = morph_header_slice_bytes(whole);
    if (page > INT32_MAX)
        cli_usage_error("%s: the pages are too large to pass between ranks; write an .nrrd file",
                        path);
    morph_pool pool = {0};
    int64_t pages = slab->header.size[2];
    morph_bytes counts;
    char *passed = MORPH_NEW(&pool, char, team->rank == 0 ? page : 0);
    cli_check(morph_team_gather(team, (morph_bytes){&pages, sizeof pages}, &counts, &pool));
    morph_writer *writer = team->rank == 0 ? cli_open_writer(path, whole) : NULL;
    for (int64_t z = 0; !writer && z < pages; z++)
        MPI_Ssend(morph_volume_slice(slab, z), (int)page, MPI_BYTE, 0, 2, cli_ranks_communicator());
    morph_error *error = NULL;
    for (int rank = 0; writer && rank < team->size; rank++)
        for (int64_t z = 0; !error && z < ((const int64_t *)counts.data)[rank]; z++) {
            if (rank > 0)
                MPI_Recv(passed, (int)page, MPI_BYTE, rank, 2, cli_ranks_communicator(),
                         MPI_STATUS_IGNORE);
            error = morph_writer_put(writer, rank > 0 ? passed : morph_volume_slice(slab, z));
        }
    cli_check(morph_writer_close(writer, error));
    morph_pool_release(&pool);
}

void cli_ranks_write(const char *path, const morph_volume *slab) {
    if (!cli_ranks_team()) {
        cli_write_volume(path, slab);
        return;
    }
    morph_header whole = slab->header;
    const int64_t first_page =
        morph_team_offset(cli_ranks_team(), slab->header.size[2], &whole.size[2]);
    struct stat status;
    const bool special = lstat(path, &status) == 0 && !S_ISREG(status.st_mode);
    if (morph_text_ends_with(path, ".nrrd") && morph_team_count(cli_ranks_team(), special) == 0)
        write_in_parts(path, slab, &whole, first_page);
    else
        write_through_first(path, slab, &whole);
}
