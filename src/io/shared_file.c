#include "io/shared_file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "io/files.h"

static void note_error(SharedFile *file, int error) {
    if (!file->error)
        file->error = error;
}

SharedFile shared_file_open(const Team *team, const char *path) {
    SharedFile file = {.team = team,
                       .page_bytes = (int64_t)team_max(team, (double)sysconf(_SC_PAGESIZE)),
                       .held_for = allocate(team->size, sizeof *file.held_for)};
    file.descriptor = open(path, O_WRONLY);
    if (file.descriptor < 0)
        file.error = errno;
    else if (team->size > 1) /* pages in this node's cache would hide what other nodes write */
        posix_fadvise(file.descriptor, 0, 0, POSIX_FADV_DONTNEED);
    return file;
}

static void write_now(SharedFile *file, const char *data, Range place) {
    const int64_t limit = file->team->transfer_limit;
    for (int64_t done = 0; done < place.count && !file->error; done += limit)
        file->error = file_write_at(file->descriptor, data + done,
                                    min_int(limit, place.count - done), place.first + done);
}

/* `place` lies within one page. */
static void hold_back(SharedFile *file, const char *data, Range place) {
    if (place.count == 0 || file->error)
        return;
    OddEnds *ends = &file->held_for[place.first / file->page_bytes % file->team->size];
    const int64_t needed = ends->bytes + (int64_t)sizeof place + place.count;
    if (needed > ends->capacity) {
        char *grown = realloc(ends->records, (size_t)(2 * needed));
        if (!grown) {
            file->error = ENOMEM;
            return;
        }
        ends->records = grown;
        ends->capacity = 2 * needed;
    }
    memcpy(ends->records + ends->bytes, &place, sizeof place);
    memcpy(ends->records + needed - place.count, data, (size_t)place.count);
    ends->bytes = needed;
}

void shared_file_write(SharedFile *file, const void *data, int64_t bytes, int64_t offset) {
    const int64_t page = file->team->size > 1 ? file->page_bytes : 1;
    const int64_t head = min_int(round_up(offset, page) - offset, bytes);
    const int64_t tail = (bytes - head) % page, body = bytes - head - tail;
    if (bytes == 0)
        return;
    hold_back(file, data, (Range){offset, head});
    write_now(file, (const char *)data + head, (Range){offset + head, body});
    hold_back(file, (const char *)data + head + body, (Range){offset + head + body, tail});
}

/* The odd ends of this rank's pages, from all ranks; none if any rank lacks the memory. */
static OddEnds collect_own_ends(SharedFile *file) {
    const Team *team = file->team;
    int64_t *bytes_from = allocate(team->size, sizeof *bytes_from), total = 0;
    for (int rank = 0; rank < team->size; rank++)
        bytes_from[rank] = file->held_for[rank].bytes;
    MPI_Alltoall(MPI_IN_PLACE, 1, MPI_INT64_T, bytes_from, 1, MPI_INT64_T, team->comm);
    for (int rank = 0; rank < team->size; rank++)
        total += bytes_from[rank];
    OddEnds own = {.records = allocate_large(total, 1), .capacity = total};
    if (team_max(team, !own.records) > 0) {
        note_error(file, ENOMEM);
    } else {
        Messages messages = {.team = team};
        for (int rank = 0; rank < team->size; own.bytes += bytes_from[rank++]) {
            const OddEnds *held = &file->held_for[rank];
            messages_receive(&messages, own.records + own.bytes, bytes_from[rank], rank, 0);
            messages_send(&messages, held->records, held->bytes, rank, 0);
        }
        messages_finish(&messages);
    }
    free(bytes_from);
    return own;
}

int shared_file_close(SharedFile *file) {
    const OddEnds own = collect_own_ends(file);
    Range place;
    for (int64_t next = 0; next < own.bytes; next += (int64_t)sizeof place + place.count) {
        memcpy(&place, own.records + next, sizeof place);
        write_now(file, own.records + next + sizeof place, place);
    }
    free(own.records);
    for (int rank = 0; rank < file->team->size; rank++)
        free(file->held_for[rank].records);
    free(file->held_for);
    if (file->descriptor >= 0)
        note_error(file, file_sync_and_close(file->descriptor));
    return file->error;
}
