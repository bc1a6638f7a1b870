/* NRRD, MetaImage, NumPy, raw voxels and lists of coordinates, as other programs write them. */
#include "tests/libmorph/formats/support_files.h"

#include <math.h>
#include <string.h>
#include <zlib.h>

#define NRRD "NRRD0005\ntype: unsigned char\nencoding: raw\n"
#define ROW NRRD "dimension: 3\nsizes: 2 1 1\n"

static const double one_two[] = {1, 2};

static void check_scale(const char *path, double across, double deep, const char *doubt) {
    char warning[WARNING_SIZE];
    morph_volume volume = file_read(path, NULL, warning);
    CHECK_EQUAL(volume.header.voxel_size[0], across);
    CHECK_EQUAL(volume.header.voxel_size[2], deep);
    CHECK(doubt ? strstr(warning, doubt) != NULL : !*warning);
    file_check(volume, 2, 1, 1, one_two);
}

TEST(nrrd_gives_its_voxel_size_in_several_ways) {
    check_scale(FILE_OF("a", ROW "spacings: 2 2 3\nunits: \"um\" \"um\" \"nm\"\n\n\1\2"), 2e-6,
                3e-9, NULL);
    check_scale(FILE_OF("a", ROW "space directions: (3, 4, 0) (-4,3,0) (0,0,-2)\r\n"
                                 "space units: \"microns\" \"microns\" \"microns\"\r\n\r\n\1\2"),
                5e-6, 2e-6, NULL);
    check_scale(FILE_OF("a", ROW "spacings: 0.5 0.5 2\n\n\1\2"), 0.5e-3, 2e-3, "mm");
    check_scale(FILE_OF("a", ROW "spacings: 1 1 1\n\n\1\2"), 0, 0, NULL);
    check_scale(FILE_OF("a", ROW "spacings: 2 2 2\nunits: \"px\" \"px\" \"px\"\n\n\1\2"), 0, 0,
                "ignored");
}

TEST(nrrd_may_be_detached_big_endian_and_preceded_by_other_bytes) {
    FILE_OF("my data.bin", "a line\nxyz\1\0\0\2");
    const double values[] = {256, 2};
#define DETACHED "NRRD0004\ntype: short\ndimension: 1\nsizes: 2\nencoding: raw\nendian: big\n"
    file_check(file_read(FILE_OF("a.nhdr", DETACHED "lineskip: 1\nbyte skip: 3\n"
                                                    "data file: my data.bin"),
                         NULL, NULL),
               2, 1, 1, values);
    file_check(
        file_read(FILE_OF("a.nhdr", DETACHED "byte skip: -1\ndatafile: my data.bin\n"), NULL, NULL),
        2, 1, 1, values);
    CHECK_FAILS(file_try(FILE_OF("a.nhdr", DETACHED "data file: lost.raw\n"), NULL), "is missing");
}

TEST(gzip_in_several_parts_can_be_read_backwards) {
    const char *path = FILE_OF("z.nrrd", "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 1 1 3\n"
                                         "encoding: gzip\n\n");
    for (int part = 1; part <= 3; part++) {
        gzFile file = gzopen(path, "a");
        gzputc(file, part);
        gzclose(file);
    }
    morph_reader *reader;
    REQUIRE_OK(morph_reader_open(path, NULL, &reader));
    for (uint8_t z = 3, value; z-- > 0;) {
        REQUIRE_OK(morph_reader_seek(reader, z));
        REQUIRE_OK(morph_reader_next(reader, &value));
        CHECK_EQUAL(value, z + 1);
    }
    morph_reader_close(reader);
}

TEST(foreign_notes_never_fail_a_read_and_leave_room_for_ours) {
    const char *path = FILE_OF("notes.nrrd", ROW "Segment0_Name:=bone\n:=no key\ntype:=odd\n");
    FILE *file = fopen(path, "a");
    REQUIRE(file);
    fprintf(file, "huge:=%0300000d\n", 0);
    for (int i = 0; i < 2000; i++)
        fprintf(file, "DWMRI_gradient_%04d:= 0.5 0.5 0.7\n", i);
    fputs("phase_1:=pore\n\n\1\2", file);
    fclose(file);
    morph_volume volume = file_read(path, NULL, NULL);
    CHECK_TEXT(morph_header_note(&volume.header, "Segment0_Name"), "bone");
    CHECK_TEXT(morph_header_note(&volume.header, "phase_1"), "pore");
    REQUIRE_OK(morph_header_add_command(&volume.header, "morph-info"));
    file_check(volume, 2, 1, 1, one_two);
}

TEST(bad_headers_are_refused_with_their_cause) {
    static const char *const cases[][2] = {
        {"", "empty"},
        {NRRD "dimension: 3\nsizes: 2 1\n\n", "sizes"},
        {NRRD "dimension: 3\nsizes: 2 -1 1\n\n", "impossible"},
        {NRRD "dimension: 3\nsizes: 999999 999999 999999\n\n", "limit"},
        {NRRD "dimension: 4\nsizes: 1 1 1 2\nkinds: space space space time\n\n12", "series"},
        {ROW "sizes: 1 2 1\n\n12", "twice"},
        {ROW "morphkit_format:=2\n\n12", "update Morphkit"},
        {ROW "\n1", "cut off after 1 of 2 bytes"},
        {"NRRD0004\ntype: short\ndimension: 1\nsizes: 1\nencoding: raw\n\n12", "endian"},
        {"NRRD0004\ntype: uchar\ndimension: 1\nsizes: 1\nencoding: bzip2\n\n1", "bzip2"},
        {"NRRD0004\ntype: uchar\ndimension: 1\nsizes: 1\nencoding: gzip\n\n123", "damaged"},
        {"NDims = 3\nDimSize = 2 2\nElementType = MET_UCHAR\nElementDataFile = LOCAL\n", "DimSize"},
        {"NDims = 2\nBinaryData = False\n", "BinaryData"},
        {"<VTKFile type='PolyData'>", "only VTK images"},
        {"{\"porosity\": 0.2}\n", "JSON"},
        {"\1\2\3\4\5\6\7\1", "2x2x2:u8"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        CHECK_FAILS(file_try(file_of_bytes("bad", cases[i][0], strlen(cases[i][0])), NULL),
                    cases[i][1]);
}

TEST(metaimage_is_in_millimetres_unless_its_spacing_is_the_default) {
#define META "NDims = 3\nDimSize = 2 1 1\nElementType = MET_USHORT\nElementByteOrderMSB = True\n"
#define LOCAL "ElementDataFile = LOCAL\n\0\1\0\2"
    check_scale(FILE_OF("a", META "ElementSpacing = 2 2 3\nElementSize = 9 9 9\n" LOCAL), 2e-3,
                3e-3, NULL);
    check_scale(FILE_OF("a", META "ElementSpacing = 1 1 1\n" LOCAL), 0, 0, "default");
}

static const char *npy_file(const char *type, const char *order, const char *shape,
                            const void *values, size_t bytes) {
    enum { HEAD = 128 };
    char text[HEAD], file[HEAD + 64] = "\x93NUMPY\1\0\x76";
    snprintf(text, sizeof text, "{'descr': '%s', 'fortran_order': %s, 'shape': %s, }", type, order,
             shape);
    snprintf(file + 10, sizeof file - 10, "%-117.117s\n", text);
    memcpy(file + HEAD, values, bytes);
    return file_of_bytes("a.npy", file, HEAD + bytes);
}

TEST(numpy_arrays_are_indexed_z_y_x_in_either_order) {
    const uint8_t stored[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
    file_check(file_read(npy_file("|u1", "False", "(2, 2, 3)", stored, 12), NULL, NULL), 3, 2, 2,
               (double[]){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11});
    file_check(file_read(npy_file("|u1", "True", "(2, 2, 3)", stored, 12), NULL, NULL), 3, 2, 2,
               (double[]){0, 4, 8, 2, 6, 10, 1, 5, 9, 3, 7, 11});
    file_check(file_read(npy_file("|u1", "True", "(2, 1, 3, 2)", stored, 12),
                         &(morph_read_options){.channel = 2}, NULL),
               3, 1, 2, (double[]){6, 8, 10, 7, 9, 11});
}

TEST(numpy_types_without_a_twin_are_converted_exactly_or_refused) {
    file_check(file_read(npy_file("|b1", "False", "(1, 2)", "\0\1", 2), NULL, NULL), 2, 1, 1,
               (double[]){0, 1});
    file_check(
        file_read(npy_file("<i8", "False", "(1, 2)", (int64_t[]){-5, 1 << 30}, 16), NULL, NULL), 2,
        1, 1, (double[]){-5, 1 << 30});
    file_check(
        file_read(npy_file(">f2", "False", "(1, 4)", "\xc1\0\x7b\xff\0\1\x7c\0", 8), NULL, NULL), 4,
        1, 1, (double[]){-2.5, 65504, 0x1p-24, INFINITY});
    CHECK_FAILS(file_try(npy_file("<i8", "False", "(1, 1)", &(int64_t){1LL << 31}, 8), NULL),
                "does not fit");
    CHECK_FAILS(file_try(npy_file("<c8", "False", "(1, 1)", "12345678", 8), NULL), "<c8");
    CHECK_FAILS(file_try(npy_file("|u1", "False", "(8,)", "12345678", 8), NULL), "[z, y, x]");
}

TEST(raw_input_follows_its_description_or_learns_what_would_fit) {
    const char *path = FILE_OF("scan.bin", "NRRD\xff\xfe\0\2");
    file_check(file_read(path, &(morph_read_options){.raw = "1x2:i16:be:skip=4"}, NULL), 1, 2, 1,
               (double[]){-2, 2});
    CHECK_FAILS(file_try(path, &(morph_read_options){.raw = "2x2x1:u8"}), "2x2x1:u16, 2x2x2:u8");
    CHECK_FAILS(file_try(path, &(morph_read_options){.raw = "7x1x1:u8"}), ":skip=1");
    CHECK_FAILS(file_try(path, &(morph_read_options){.raw = "2x2x2"}), "not understood");
    CHECK_FAILS(file_try(path, &(morph_read_options){.raw = "2x2x2:u8:skip=-1"}), "not understood");
}

TEST(lists_of_coordinates_may_be_in_any_order_and_spelling) {
    static const char *const lists[] = {
        "0 0 0 5\n1 0 0 0\n0 0 1 300\n1 0 1 7\n",
        "# from 1\r\n2\t1\t2\t7\r\n1\t1\t1\t5\r\n\r\n2\t1\t1\t0\r\n1\t1\t2\t300",
        "\xef\xbb\xbfScan 12\nlabel;Z;Y;X\n5,0;0;0;0\n0;0;0;1\n300;1;0;0\n7;1;0;1\n",
        "\"x\",\"y\",\"z\",\"grey level\"\n0,0,0,5\n0,0,1,3.0e+02\n1,0,1,7\n",
    };
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++)
        file_check(file_read(file_of_bytes("list", lists[i], strlen(lists[i])), NULL, NULL), 2, 1,
                   2, (double[]){5, 0, 300, 7});
    file_check(file_read(FILE_OF("list", "0 0 4\n0 1 0.5\n"), NULL, NULL), 1, 2, 1,
               (double[]){4, 0.5});
    file_check(file_read(FILE_OF("list", "x y z\n1 0 0\n0 0 1\n"), NULL, NULL), 2, 1, 2,
               (double[]){0, 1, 1, 0});
}

TEST(lists_that_could_be_misread_are_refused) {
    CHECK_FAILS(file_try(FILE_OF("list", "0 0 0 0\n1 0 0 1\n0 1 0 1\n"), NULL), "3 of the 4");
    CHECK_FAILS(file_try(FILE_OF("list", "0 0 0 1\n0 0 0 2\n"), NULL), "line 2 repeats");
    CHECK_FAILS(file_try(FILE_OF("list", "0 0 0 1\n1 0 0\n"), NULL), "line 2 has another");
    CHECK_FAILS(file_try(FILE_OF("list", "0;0;0;1.200\n"), NULL), "thousands");
    CHECK_FAILS(file_try(FILE_OF("list", "x y z v\nNA 0 0 1\n1 0 0 1\n"), NULL), "line 2");
    CHECK_FAILS(file_try(FILE_OF("list", "0.5 0 0 1\n"), NULL), "whole number");
    CHECK_FAILS(file_try(FILE_OF("list", "0 0 0 l\n1 0 0 1\n"), NULL), "line 1 is not");
    CHECK_FAILS(file_try(FILE_OF("list", "0 0 0 1\n2000000000 0 0 1\n"), NULL), "impossible");
}

TEST(a_header_may_come_from_windows) {
    FILE_OF("w.raw", "\1\2");
    file_expect(FILE_OF("w.nhdr",
                        "\xef\xbb\xbfNRRD0004\r\ntype: uchar\r\ndimension: 2\r\nsizes: 2 1\r\n"
                        "encoding: raw\r\ndata file: w.raw\r\n"),
                NULL, SIZE(2, 1, 1), one_two, NO_SCALE, "");
    file_expect(test_path("w.raw"), NULL, SIZE(2, 1, 1), one_two, NO_SCALE, "");
    file_expect(FILE_OF("w.mhd",
                        "\xef\xbb\xbfNDims = 2\r\nDimSize = 2 1\r\nElementType = MET_UCHAR\r\n"
                        "ElementDataFile = w.raw\r\n"),
                NULL, SIZE(2, 1, 1), one_two, NO_SCALE, "");
}

TEST(a_detached_header_may_be_utf_16) {
    FILE_OF("wide.raw", "\1\2");
    for (int big = 0; big < 2; big++) {
        draft file = {.big_endian = big};
        draft_integer(&file, 2, 0xfeff);
        for (const char *letter = ROW "data file: wide.raw\r\n"; *letter; letter++)
            draft_integer(&file, 2, *letter);
        file_expect(draft_save(&file, "wide.nhdr"), NULL, SIZE(2, 1, 1), one_two, NO_SCALE, "");
        file_expect(test_path("wide.raw"), NULL, SIZE(2, 1, 1), one_two, NO_SCALE, "");
    }
}

TEST(nrrd_may_give_the_ends_of_its_axes_or_be_sheared) {
#define ENDS "axis mins: 1 0 0\naxis maxs: 7 3 5\nunits: \"um\" \"um\" \"um\"\n"
    file_expect(FILE_OF("a", ROW ENDS "\n\1\2"), NULL, SIZE(2, 1, 1), one_two, VALUES(3, 3, 5), "");
    file_expect(FILE_OF("a", ROW ENDS "centers: node cell cell\n\n\1\2"), NULL, SIZE(2, 1, 1),
                one_two, VALUES(6, 3, 5), "");
    check_scale(FILE_OF("a", ROW "space directions: (1,0,0) (1,1,0) (0,0,2)\n"
                                 "space units: \"um\" \"um\" \"um\"\n\n\1\2"),
                1e-6, 2e-6, "sheared by 45 degrees");
}

TEST(the_components_of_a_nrrd_may_be_on_any_axis) {
    static const int lengths[] = {4, 2, 5, 3};
    for (int place = 0; place < 4; place++)
        for (int by_kind = 0; by_kind < 2; by_kind++) {
            draft file = {0};
            int axes[4], at[4];
            draft_text(&file, NRRD "dimension: 4\nsizes:");
            for (int i = 0; i < 4; i++)
                draft_text(&file, " %d", lengths[axes[i] = i == place ? 3 : i - (i > place)]);
            draft_text(&file, by_kind ? "\nkinds:" : "\nspace directions:");
            for (int i = 0; i < 4; i++)
                draft_text(
                    &file, " %s",
                    by_kind ? (i == place ? "RGB-color" : "domain")
                            : (const char *[]){"(1, 0, 0)", "(0,1,0)", "(0,0,1)", "none"}[axes[i]]);
            draft_text(&file, "\n\n");
            double green[40];
            for (int k = 0; k < 120; k++) {
                for (int i = 0, rest = k; i < 4; rest /= lengths[axes[i++]])
                    at[axes[i]] = rest % lengths[axes[i]];
                draft_integer(&file, 1, k);
                if (at[3] == 1)
                    green[at[0] + 4 * at[1] + 8 * at[2]] = k;
            }
            file_expect(draft_save(&file, "a"), &(morph_read_options){.channel = 2}, SIZE(4, 2, 5),
                        green, NO_SCALE, "");
        }
    file_expect(
        FILE_OF("a", NRRD "dimension: 3\nsizes: 2 1 3\nkinds: domain domain RGB-color\n\n123456"),
        &(morph_read_options){.channel = 3}, SIZE(2, 1, 1), VALUES('5', '6'), NO_SCALE, "");
}

TEST(a_fourth_axis_without_a_kind_is_never_taken_silently_for_components) {
    file_expect(FILE_OF("a", NRRD "dimension: 4\nsizes: 2 1 1 1\n\n\1\2"), NULL, SIZE(2, 1, 1),
                one_two, NO_SCALE, "");
    const char *path = FILE_OF("a", NRRD "dimension: 4\nsizes: 2 1 1 2\n\n\1\2\3\4");
    file_expect(path, &(morph_read_options){.channel = 1}, SIZE(1, 1, 2), VALUES(1, 3), NO_SCALE,
                "--frame");
    file_expect(path, &(morph_read_options){.time = 1}, SIZE(2, 1, 1), one_two, NO_SCALE, "");
    file_expect(path, &(morph_read_options){.time = 2}, SIZE(2, 1, 1), VALUES(3, 4), NO_SCALE, "");
    CHECK_FAILS(file_try(path, &(morph_read_options){.time = 3}), "no frame 3");
}

TEST(a_header_may_spread_its_voxels_over_files) {
    FILE_OF("s 08.raw", "x\1\2");
    FILE_OF("s 10.raw", "x\3\4");
#define SPREAD NRRD "dimension: 3\nsizes: 2 1 2\nbyte skip: 1\ndata file: "
#define SPREAD_META                                                                                \
    "NDims = 3\nDimSize = 2 1 2\nElementType = MET_UCHAR\nHeaderSize = -1\nElementDataFile = "
    static const char *const headers[] = {
        SPREAD "s %02d.raw 10 8 -2\n", SPREAD "LIST 2\r\ns 10.raw\r\ns 08.raw\r\n",
        SPREAD_META "s %02d.raw 10 8 -2\n", SPREAD_META "LIST\ns 10.raw\ns 08.raw\n"};
    for (int i = 0; i < 4; i++)
        file_expect(file_of_bytes("head", headers[i], strlen(headers[i])), NULL, SIZE(2, 1, 2),
                    VALUES(3, 4, 1, 2), NO_SCALE, "");
    CHECK_FAILS(file_try(FILE_OF("head", SPREAD "s %02d.raw 8 9 1\n"), NULL),
                "s 09.raw, is missing");
    CHECK_FAILS(file_try(FILE_OF("head", SPREAD "s %02d.raw 8 12 2\n"), NULL), "do not divide");
    CHECK_FAILS(file_try(FILE_OF("head", SPREAD "s %s.raw 8 10 2\n"), NULL), "is missing");
    FILE_OF("s 10.raw", "x\3");
    CHECK_FAILS(file_try(FILE_OF("head", SPREAD "s %02d.raw 8 10 2\n"), NULL),
                "s 10.raw does not hold");
}

TEST(nrrd_may_be_text) {
#define TEXT "NRRD0004\ntype: short\ndimension: 1\nsizes: 3\nencoding: ascii\n\n"
    file_check(file_read(FILE_OF("a", TEXT " -32768\t7\r\n1e2\n"), NULL, NULL), 3, 1, 1,
               VALUES(-32768, 7, 100));
    CHECK_FAILS(file_try(FILE_OF("a", TEXT "1 32768 3"), NULL), "value 2 is not");
    CHECK_FAILS(file_try(FILE_OF("a", TEXT "1 2"), NULL), "cut off");
}

TEST(metaimage_may_name_its_unit_and_doubts_one_that_seems_to_be_metres) {
    check_scale(FILE_OF("a", META "DistanceUnits = um\nElementSpacing = 2 2 3\n" LOCAL), 2e-6, 3e-6,
                NULL);
    check_scale(FILE_OF("a", META "ElementSpacing = 1 1 1\nDistanceUnits = um\n" LOCAL), 1e-6, 1e-6,
                NULL);
    check_scale(FILE_OF("a", META "DistanceUnits = ?\nElementSpacing = 2 2 3\n" LOCAL), 2e-3, 3e-3,
                NULL);
    check_scale(FILE_OF("a", META "ElementSpacing = 2e-6 2e-6 2e-6\n" LOCAL), 2e-9, 2e-9, "metres");
    check_scale(FILE_OF("a", META "TransformMatrix = 1 0 0 .6 .8 0 0 0 1\n" LOCAL), 0, 0,
                "sheared");
}

TEST(any_true_byte_of_a_boolean_array_is_1) {
    for (int fortran = 0; fortran < 2; fortran++)
        file_check(file_read(npy_file("|b1", fortran ? "True" : "False", "(1, 3)", "\0\1\xff", 3),
                             NULL, NULL),
                   3, 1, 1, VALUES(0, 1, 1));
}

TEST(raw_voxels_may_have_bytes_after_them_once_the_skip_is_given) {
    const char *path = FILE_OF("scan.bin", "head\1\2end");
    file_expect(path, &(morph_read_options){.raw = "2x1:u8:skip=4"}, SIZE(2, 1, 1), one_two,
                NO_SCALE, "3 bytes after the voxels");
    CHECK_FAILS(file_try(path, &(morph_read_options){.raw = "2x1:u8"}),
                ":skip=0 if they come last");
    CHECK_FAILS(file_try(path, &(morph_read_options){.raw = "2x1:u8:skip=5"}), "2x1x1:u16");
}

TEST(a_format_that_is_not_read_is_named_with_a_remedy) {
    CHECK_FAILS(file_try(FILE_OF("a", "CTDATA-HEADER_V1\3\0\0\0"), NULL), "Scanco ISQ");
    CHECK_FAILS(file_try(FILE_OF("C0001.AIM;1", "\1\2"), NULL), "export it as DICOM");
    CHECK_FAILS(file_try(FILE_OF("a.gdt", "Header\n\1"), NULL), "from GeoDict as RAW");
    CHECK_FAILS(file_try(FILE_OF("a.vgl", "<?xml version='1.0'?>\n"), NULL), "VGStudio");
    CHECK_FAILS(file_try(FILE_OF("a", "\0\0\0\x0cjP  \r\n"), NULL), "JPEG 2000");
    CHECK_FAILS(file_try(FILE_OF("a", "ZISRAWFILE\0\0"), NULL), "CZI");
    CHECK_FAILS(file_try(FILE_OF("a", "BZh91AY&SY"), NULL), "bzcat");
    CHECK_FAILS(file_try(FILE_OF("a", "\xfd\x37zXZ\0\0"), NULL), "xzcat");
    CHECK_FAILS(file_try(FILE_OF("a", "7z\xbc\xaf\x27\x1c"), NULL), "7-Zip");
    file_check(file_read(FILE_OF("a.gdt", ROW "\n\1\2"), NULL, NULL), 2, 1, 1, one_two);
}
