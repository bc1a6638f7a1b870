#include "tests/libmorph/formats/support_zeiss.h"

#include <stdio.h>
#include <string.h>

enum { SECTOR = 512, ENTRY = 128, TABLE_SECTORS = 2, STORAGE = 1, STREAM = 2, ROOT = 5 };
enum { FREE = -1, END = -2, TABLE = -3, NEXT_SIBLING = 72, FIRST_CHILD = 76 };

typedef struct {
    uint8_t *file;
    int sectors, entries;
} builder;

static void put(uint8_t *at, int32_t value) {
    memcpy(at, &value, sizeof value);
}

static uint8_t *sector(const builder *job, int index) {
    return job->file + SECTOR * (index + 1);
}

/* Takes a chain of sectors, and returns the first. */
static int take_sectors(builder *job, int count) {
    for (int i = 0; i < count; i++, job->sectors++)
        put(sector(job, 0) + 4 * job->sectors, i + 1 < count ? job->sectors + 1 : END);
    return job->sectors - count;
}

/* `link` is where the entry before it points to this one. Returns the entry. */
static uint8_t *add_entry(builder *job, uint8_t *link, const char *name, int kind) {
    uint8_t *entry = sector(job, TABLE_SECTORS) + ENTRY * job->entries;
    for (size_t i = 0; name[i]; i++)
        entry[2 * i] = (uint8_t)name[i];
    entry[64] = (uint8_t)(2 * strlen(name) + 2);
    entry[66] = (uint8_t)kind;
    memset(entry + 68, 0xff, 12);
    put(entry + 116, END);
    if (link)
        put(link, job->entries);
    job->entries++;
    return entry;
}

/* Returns the link for the next. */
static uint8_t *add_stream(builder *job, uint8_t *link, const char *name, const void *bytes,
                           size_t size) {
    uint8_t *entry = add_entry(job, link, name, STREAM);
    const int first = take_sectors(job, 1);
    memcpy(sector(job, first), bytes, size);
    put(entry + 116, first);
    put(entry + 120, (int32_t)size);
    return entry + NEXT_SIBLING;
}

static void put_header(builder *job) {
    static const uint8_t start[] = {0xd0, 0xcf, 0x11, 0xe0, 0xa1, 0xb1, 0x1a, 0xe1, [24] = 0x3e,
                                    0,    3,    0,    0xfe, 0xff, 9,    0,    6};
    memcpy(job->file, start, sizeof start);
    put(job->file + 44, TABLE_SECTORS);
    put(job->file + 48, TABLE_SECTORS);
    put(job->file + 60, END);
    put(job->file + 68, END);
    memset(job->file + 76, FREE, SECTOR - 76 + TABLE_SECTORS * SECTOR);
    for (; job->sectors < TABLE_SECTORS; job->sectors++) {
        put(job->file + 76 + 4 * job->sectors, job->sectors);
        put(sector(job, 0) + 4 * job->sectors, TABLE);
    }
}

size_t zeiss_file(const zeiss_scan *scan, uint8_t file[ZEISS_FILE_SIZE]) {
    builder job = {.file = memset(file, 0, ZEISS_FILE_SIZE)};
    put_header(&job);
    take_sectors(&job, (scan->images + 10) * ENTRY / SECTOR + 1);
    uint8_t *root = add_entry(&job, NULL, "Root Entry", ROOT);
    uint8_t *folder = add_entry(&job, root + FIRST_CHILD, "ImageInfo", STORAGE);
    uint8_t *link = add_stream(&job, folder + FIRST_CHILD, "ImageWidth", &scan->width, 4);
    link = add_stream(&job, link, "ImageHeight", &scan->height, 4);
    link = add_stream(&job, link, "NoOfImages", &scan->count, 4);
    link = add_stream(&job, link, "DataType", &scan->type, 4);
    link = add_stream(&job, link, "PixelSize", &scan->pixel_size, 4);
    link = add_stream(&job, link, "Angles", scan->angles, 4 * (size_t)scan->images);
    for (int i = 0; i < scan->images; i++) {
        char name[32];
        if (i % 100 == 0) {
            snprintf(name, sizeof name, "ImageData%d", i / 100 + 1);
            folder = add_entry(&job, folder + NEXT_SIBLING, name, STORAGE);
            link = folder + FIRST_CHILD;
        }
        snprintf(name, sizeof name, "Image%d", i + 1);
        link =
            add_stream(&job, link, name, (const char *)scan->values + (size_t)i * scan->image_bytes,
                       scan->image_bytes);
    }
    return (size_t)(job.sectors + 1) * SECTOR;
}
