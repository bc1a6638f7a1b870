#include "tests/libmorph/formats/support_files.h"
#include "tests/libmorph/formats/support_zeiss.h"

#include "libmorph/formats/array_private.h"
#include "libmorph/image/crop.h"

#include <string.h>

/* The value at a place tells the place. */
static int64_t value_at(const morph_array *array, const int64_t *place) {
    int64_t value = 0;
    for (int axis = 0; axis < array->rank; axis++)
        value = 10 * value + place[axis];
    return value;
}

static bool is_stored(const morph_array *array, const int64_t *place) {
    return array->any_box || (place[0] / array->chunk[0] + place[1] / array->chunk[1]) % 3 != 1;
}

static morph_error *fetch_places(const morph_array *array, morph_chunk *chunk) {
    const int64_t size = array->samples.bits / 8;
    morph_error *error = is_stored(array, chunk->origin) ? morph_chunk_prepare(chunk) : NULL;
    for (int64_t i = 0; chunk->data && i < chunk->bytes / size; i++) {
        int64_t place[MORPH_MAX_RANK] = {0}, rest = i;
        for (int k = array->rank - 1; k >= 0; rest /= chunk->extent[array->order[k--]])
            place[array->order[k]] =
                chunk->origin[array->order[k]] + rest % chunk->extent[array->order[k]];
        const int64_t value = value_at(array, place);
        for (int64_t byte = 0; byte < size; byte++)
            ((uint8_t *)chunk->data)[i * size + (array->big_endian ? size - 1 - byte : byte)] =
                (uint8_t)(value >> 8 * byte);
    }
    return error;
}

static void shuffle_axes(int *order, int rank) {
    for (int k = 0; k < rank; k++) {
        const int other = (int)test_integer(0, k);
        order[k] = order[other];
        order[other] = k;
    }
}

TEST(any_box_comes_out_of_any_chunks_in_any_order) {
    for (int trial = 0; trial < 1500; trial++) {
        morph_array array = {.rank = (int)test_integer(2, 4),
                             .samples = {'i', trial % 2 ? 32 : 64},
                             .big_endian = trial % 3 == 0,
                             .any_box = trial % 7 == 0,
                             .fill = trial % 5 ? 0 : 77777,
                             .fetch = fetch_places};
        morph_selection wanted = {0};
        int order[MORPH_MAX_RANK] = {0};
        int64_t count = 1;
        shuffle_axes(array.order, array.rank);
        shuffle_axes(order, array.rank);
        for (int k = 0; k < array.rank; k++) {
            const int axis = order[k];
            array.shape[axis] = test_integer(1, 7);
            array.chunk[axis] = test_integer(1, 8);
            wanted.from[axis] = test_integer(0, 1) * test_integer(0, array.shape[axis] - 1);
            wanted.to[axis] = test_integer(wanted.from[axis] + 1, array.shape[axis]);
            wanted.stride[axis] = count;
            count *= wanted.to[axis] - wanted.from[axis];
        }
        int32_t values[7 * 7 * 7 * 7];
        memset(values, 0xff, sizeof values);
        REQUIRE_OK(morph_array_check(&array));
        REQUIRE_OK(morph_array_read(&array, &wanted, values));
        morph_array_release(&array);
        for (int64_t i = 0; i < count; i++) {
            int64_t place[MORPH_MAX_RANK] = {0};
            for (int axis = 0; axis < array.rank; axis++)
                place[axis] = wanted.from[axis] +
                              i / wanted.stride[axis] % (wanted.to[axis] - wanted.from[axis]);
            REQUIRE(values[i] ==
                    (is_stored(&array, place) ? value_at(&array, place) : (int64_t)array.fill));
        }
    }
}

static morph_volume crop_file(const char *path, const morph_box *box) {
    morph_reader *reader;
    morph_slices *slices;
    REQUIRE_OK(morph_reader_open(path, NULL, &reader));
    REQUIRE_OK(morph_slices_of_reader(reader, &slices));
    REQUIRE_OK(morph_slices_crop(&slices, box));
    const morph_volume part = image_load(slices);
    morph_reader_close(reader);
    return part;
}

TEST(a_crop_of_a_file_in_chunks_is_that_of_its_volume) {
    morph_volume volume = image_blank(150, 70, 133, MORPH_U16), expected;
    EACH_VOXEL(volume.header.size) {
        image_set(&volume, i, (double)((x * 31 + y * 17 + z * z) % 5000));
    }
    for (const char *const *name = (const char *[]){"a.h5", "a.zarr", NULL}; *name; name++) {
        REQUIRE_OK(morph_volume_write(test_path(*name), &volume));
        for (int trial = 0; trial < 6; trial++) {
            morph_box box;
            for (int axis = 0; axis < 3; axis++) {
                const int64_t side = volume.header.size[axis];
                box.from[axis] = trial ? test_integer(0, side - 1) : 0;
                box.to[axis] = trial ? test_integer(box.from[axis] + 1, side) : side;
            }
            morph_volume part = crop_file(test_path(*name), &box);
            REQUIRE_OK(morph_volume_crop(&volume, &box, &expected));
            CHECK(memcmp(part.data, expected.data,
                         2 * (size_t)morph_header_voxels(&expected.header)) == 0);
            morph_volume_release(&part);
            morph_volume_release(&expected);
        }
    }
    morph_volume_release(&volume);
}

static int64_t decode(morph_codec_kind kind, const char *packed, int64_t length, char plain[16]) {
    REQUIRE_OK(morph_codec_load(kind));
    return morph_codec_decode((morph_codec){kind, 2}, packed, length, plain, 16);
}

/* Each is "abcd" as its specification stores bytes that it does not compress. */
TEST(each_codec_reads_a_block_and_refuses_it_cut_off) {
    static const struct {
        morph_codec_kind kind;
        int length;
        const char *bytes;
    } blocks[] = {
        {MORPH_DEFLATE, 15, "\x78\1\1\4\0\xfb\xff\141bcd\3\xd8\1\x8b"},
        {MORPH_ZSTD, 13, "\x28\xb5\x2f\xfd\x20\4\x21\0\0abcd"},
        {MORPH_BLOSC, 20, "\2\1\2\1\4\0\0\0\4\0\0\0\x14\0\0\0abcd"},
        {MORPH_SIZED_LZ4, 9, "\4\0\0\0\100abcd"},
        {MORPH_LZF, 5, "\3abcd"},
    };
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++) {
        char plain[16] = "";
        CHECK_EQUAL(decode(blocks[i].kind, blocks[i].bytes, blocks[i].length, plain), 4);
        CHECK_TEXT(plain, "abcd");
        CHECK_EQUAL(decode(blocks[i].kind, blocks[i].bytes, blocks[i].length - 1, plain), -1);
    }
}

/* The CRC is the catalogued check value of CRC-32C. Fletcher's sums are of 0x6162 and 0x6300. */
TEST(checksums_accept_their_data_and_no_other) {
    CHECK_EQUAL(decode(MORPH_CRC32C, "123456789\x83\x92\x06\xe3", 13, NULL), 9);
    CHECK_EQUAL(decode(MORPH_CRC32C, "123456798\x83\x92\x06\xe3", 13, NULL), -1);
    CHECK_EQUAL(decode(MORPH_FLETCHER32, "abc\x62\xc4\xc5\x25", 7, NULL), 3);
    CHECK_EQUAL(decode(MORPH_FLETCHER32, "cba\x62\xc4\xc5\x25", 7, NULL), -1);
}

static const char *zeiss_path(const char *name, const zeiss_scan *scan) {
    static uint8_t file[ZEISS_FILE_SIZE];
    return file_of_bytes(name, file, zeiss_file(scan, file));
}

TEST(a_zeiss_file_gives_its_images_in_order_and_tells_of_projections) {
    uint16_t values[103 * 6];
    double expected[103 * 6];
    char warning[WARNING_SIZE];
    for (int i = 0; i < 103 * 6; i++)
        expected[i] = values[i] = (uint16_t)(100 * i);
    zeiss_scan scan = {3, 2, 103, 5, 0.7f, {0}, 103, 12, values};
    const morph_volume volume = file_read(zeiss_path("a.txm", &scan), NULL, warning);
    CHECK_TEXT(warning, "");
    CHECK_EQUAL(volume.header.voxel_size[2], 0.7e-6);
    file_check(volume, 3, 2, 103, expected);
    scan.angles[102] = 180;
    file_check(file_read(zeiss_path("b", &scan), NULL, warning), 3, 2, 103, expected);
    CHECK(strstr(warning, "not a reconstruction"));
    scan.count = 104;
    CHECK_FAILS(file_try(zeiss_path("a.txm", &scan), NULL), "image 104 of 104 is missing");
    scan.count = 103, scan.type = 10;
    CHECK_FAILS(file_try(zeiss_path("a.txm", &scan), NULL), "of another size");
}

/* Two even blocks, coded by hand after ITU-T T.81: 128 + 10, and then 12 less. */
TEST(a_jpeg_is_read_and_refused_when_cut_off) {
    static const char bytes[] =
        "\xff\xd8\xff\xdb\0\x43\0\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b"
        "\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b\b"
        "\xff\xc0\0\x0b\b\0\1\0\x09\1\1\x11\0"
        "\xff\xc4\0\x14\0\1\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\4"
        "\xff\xc4\0\x14\x10\1\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0"
        "\xff\xda\0\b\1\1\0\0\x3f\0\x50\x6f\xff\xd9";
    file_check(file_read(FILE_OF("a.jpg", bytes), NULL, NULL), 9, 1, 1,
               (double[]){138, 138, 138, 138, 138, 138, 138, 138, 126});
    for (size_t length = 3; length < sizeof bytes - 1; length++)
        CHECK_FAILS(file_try(file_of_bytes("a.jpg", bytes, length), NULL), "cut off");
}
