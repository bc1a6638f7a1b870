/* NIfTI, MRC, Amira and VTK: a header, and 3 x 2 x 2 values after it. */
#include "tests/libmorph/formats/support_files.h"

#include <string.h>

enum { COUNT = 12 };
#define BOX SIZE(3, 2, 2)
static const double ramp[] = {0, 1, 2, 3, 3, 3, 3, 7, 8, 9, 10, 111};

static void put_values(draft *file, morph_type type) {
    for (int i = 0; i < COUNT; i++)
        draft_value(file, type, ramp[i]);
}

static void check_draft(const draft *file, const double edges[3], const char *doubt) {
    file_expect(draft_save(file, "a"), NULL, BOX, ramp, edges, doubt);
}

/* Up to the voxels. */
static draft start_nifti(int version, bool big, morph_type type, int times, int components) {
    static const int codes[] = {2, 256, 512, 4, 768, 8, 16, 64};
    const bool two = version == 2;
    const morph_type real = two ? MORPH_F64 : MORPH_F32;
    draft file = {.big_endian = big};
    draft_integer(&file, 4, two ? 540 : 348);
    draft_text(draft_at(&file, two ? 4 : 344), "n+%d", version);
    draft_integer(draft_at(&file, two ? 12 : 70), 2, codes[type]);
    draft_at(&file, two ? 16 : 40);
    for (int i = 0; i < 6; i++)
        draft_integer(&file, two ? 8 : 2, (int[]){5, 3, 2, 2, times, components}[i]);
    draft_at(&file, two ? 104 : 76);
    for (int i = 0; i < 4; i++)
        draft_value(&file, real, (double[]){-1, 5.345, 1.3, 20}[i]);
    if (two)
        draft_integer(draft_at(&file, 168), 8, 560);
    else
        draft_value(draft_at(&file, 108), real, 368);
    draft_integer(draft_at(&file, two ? 500 : 123), two ? 4 : 1, 3 | 8);
    draft_at(&file, two ? 560 : 368);
    return file;
}
#define EDGES VALUES(5.345, 1.3, 20)

TEST(nifti_is_read_in_both_versions_and_orders_and_every_type) {
    for (int k = 0; k < 32; k++) {
        draft file = start_nifti(1 + k % 2, k / 2 % 2, (morph_type)(k / 4), 1, 1);
        put_values(&file, (morph_type)(k / 4));
        check_draft(&file, EDGES, "");
        if (k < 4)
            draft_check_damage(&file, 0);
    }
}

TEST(nifti_may_hold_times_or_components_after_each_other) {
    for (int components = 1; components <= 2; components++) {
        draft file = start_nifti(1, false, MORPH_I16, 3 - components, components);
        draft_at(&file, file.size + 2 * COUNT);
        put_values(&file, MORPH_I16);
        const morph_read_options second = {.channel = components == 2 ? 2 : 0,
                                           .time = components == 1 ? 2 : 0};
        file_expect(draft_save(&file, "a"), &second, BOX, ramp, EDGES, "");
        if (components == 1)
            CHECK_FAILS(file_try(test_path("a"), NULL), "--frame");
    }
}

TEST(nifti_may_be_a_pair_and_tells_of_a_slope) {
    draft file = start_nifti(1, false, MORPH_U8, 1, 1), voxels = {0};
    draft_value(draft_at(&file, 108), MORPH_F32, 0);
    draft_value(&file, MORPH_F32, 0.5);
    draft_bytes(draft_at(&file, 344), "ni1", 4);
    CHECK_FAILS(file_try(draft_save(&file, "p.hdr"), NULL), "missing");
    put_values(&voxels, MORPH_U8);
    file_expect(draft_save(&voxels, "p.img"), NULL, BOX, ramp, EDGES, "0.5 * value");
    file_expect(test_path("p.hdr"), NULL, BOX, ramp, EDGES, "0.5 * value");
    draft_bytes(draft_at(&file, 344), "\0\0\0", 4);
    file_expect(draft_save(&file, "p.hdr"), NULL, BOX, ramp, VALUES(5345, 1300, 20000), "in mm");
}

static draft start_mrc(bool big, int mode, double most) {
    draft file = {.big_endian = big};
    for (int i = 0; i < 10; i++)
        draft_integer(&file, 4, (int[]){3, 2, 2, mode, 0, 0, 0, 6, 2, 2}[i]);
    for (int i = 0; i < 6; i++)
        draft_value(&file, MORPH_F32, (double[]){6 * 53450, 2 * 13000, 2 * 200000, 90, 90, 90}[i]);
    for (int i = 1; i <= 3; i++)
        draft_integer(&file, 4, i);
    draft_value(draft_at(&file, 80), MORPH_F32, most);
    draft_integer(draft_at(&file, 92), 4, 80);
    draft_text(draft_at(&file, 208), "MAP ");
    draft_at(&file, 1024 + 80);
    return file;
}

TEST(mrc_is_read_in_both_orders_and_every_mode) {
    for (int k = 0; k < 8; k++) {
        draft file = start_mrc(k % 2, (int[]){0, 1, 2, 6}[k / 2], 111);
        put_values(&file, (morph_type[]){MORPH_I8, MORPH_I16, MORPH_F32, MORPH_U16}[k / 2]);
        check_draft(&file, EDGES, "");
        if (k < 2)
            draft_check_damage(&file, 0);
    }
    const draft complex = start_mrc(false, 4, 1);
    CHECK_FAILS(file_try(draft_save(&complex, "a"), NULL), "mode, 4");
}

TEST(the_bytes_of_an_mrc_are_signed_unless_its_header_says_otherwise) {
    /* The greatest value, IMOD's flags or -1, and what the byte 200 is. */
    static const int cases[][3] = {
        {100, -1, -56}, {200, -1, 200}, {0, 0, 200}, {200, 1, -56}, {0, -1, -56}};
    for (int k = 0; k < 5; k++) {
        draft file = start_mrc(false, 0, cases[k][0]);
        if (cases[k][1] >= 0)
            draft_bytes(draft_at(&file, 152), (int32_t[]){1146047817, cases[k][1]}, 8);
        draft_integer(draft_at(&file, 1104 + COUNT - 1), 1, 200);
        file_expect(draft_save(&file, "a"), NULL, BOX, (double[COUNT]){[11] = cases[k][2]}, EDGES,
                    k == 4 ? "signed" : "");
    }
}

static draft start_amira(const char *kind, const char *declarations) {
    draft file = {.big_endian = strcmp(kind, "BINARY") == 0};
    draft_text(&file,
               "# Avizo %s 3.0\r\n\r\ndefine Lattice 3 2 2\nParameters {\n Materials {\n"
               "  Exterior { Color 0 0 0, Id 1 }\n  Quartz\n  {\n   Id 7,\n   Lock \"}\"\n  }\n }\n"
               " Empty \"\"\n Path \"C:\\\"\n Quote \"a \\\"b\\\", {\"\n"
               " Units { Coordinates \"\xc2\xb5m\" } # Coordinates mm\n"
               " History { Note \"two\n@1\nlines {\", BoundingBox 0 1 0 1 0 1 }\n"
               " BoundingBox -1 9.69 0 1.3 5 25,\n CoordType \"uniform\"\n}\n%s\n\n# Data\n@1\n",
               kind, declarations);
    return file;
}

TEST(amira_is_read_plain_as_text_zipped_and_in_runs) {
    for (int big = 0; big < 2; big++) {
        const char *kind = big ? "BINARY" : "BINARY-LITTLE-ENDIAN";
        draft file = start_amira(kind, "Lattice { ushort Data } @1\nField { float f } Linear(@1)");
        put_values(&file, MORPH_U16);
        check_draft(&file, EDGES, "");
        draft_check_damage(&file, 0);
        draft plain = {.big_endian = big};
        put_values(&plain, MORPH_F32);
        file = start_amira(kind, "Lattice { float Data } = @1(HxZip,20)");
        draft_deflated(&file, plain.data, plain.size);
        check_draft(&file, EDGES, "");
        draft_check_damage(&file, 0);
    }
    draft file = start_amira("ASCII", "Lattice { short Data } @1");
    draft_text(&file, "0 1 2\n3 3 3\n3 7 8\n9 10 111\n");
    check_draft(&file, EDGES, "");
    file = start_amira("BINARY", "Lattice { byte Labels } @1(HxByteRLE,12)");
    draft_bytes(&file, "\x83\0\1\2\4\3\x85\7\10\11\12\x6f", 12);
    check_draft(&file, EDGES, "");
    draft_check_damage(&file, 0);
    morph_volume volume = file_read(test_path("a"), NULL, NULL);
    CHECK_TEXT(morph_header_note(&volume.header, "phase_0"), "Exterior");
    CHECK_TEXT(morph_header_note(&volume.header, "phase_1"), "Quartz");
    morph_volume_release(&volume);
}

TEST(amira_lists_its_arrays) {
    draft file = start_amira("BINARY", "Lattice { byte[2] Flow } @1\nLattice { int Grey } @2");
    draft_text(&file, "\n@2\n12345678901234567890\n@2\n");
    put_values(&file, MORPH_I32);
    CHECK_FAILS(file_try(draft_save(&file, "a"), NULL), "'Flow', 'Grey'; pick one with --dataset");
    file_expect(test_path("a"), &(morph_read_options){.dataset = "Grey"}, BOX, ramp, EDGES, "");
    CHECK_FAILS(file_try(test_path("a"), &(morph_read_options){.dataset = "x"}), "no array 'x'");
}

static void put_base64(draft *file, const draft *bytes) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < bytes->size; at += 3) {
        const uint8_t *three = bytes->data + at;
        const int word = three[0] << 16 | three[1] << 8 | three[2];
        for (size_t i = 0; i < 4; i++)
            draft_text(file, "%c", at + i <= bytes->size ? digits[word >> (18 - 6 * i) & 63] : '=');
    }
}

/* Compressed values are in blocks of 10, 10 and 4 bytes. */
static void put_array(draft *file, bool base64, bool packed, int width) {
    draft plain = {.big_endian = file->big_endian}, counts = plain, blocks = plain;
    put_values(&plain, MORPH_I16);
    for (int i = 0; i < (packed ? 3 : 1); i++)
        draft_integer(&counts, width, packed ? (int[]){3, 10, 4}[i] : 2 * COUNT);
    for (int i = 0; i < 3 && packed; i++) {
        const size_t before = blocks.size;
        draft_deflated(&blocks, plain.data + 10 * i, i < 2 ? 10 : 4);
        draft_integer(&counts, width, (int64_t)(blocks.size - before));
    }
    for (int part = 0; part < 2; part++) {
        const draft *bytes = part == 0 ? &counts : packed ? &blocks : &plain;
        if (base64)
            put_base64(file, bytes);
        else
            draft_bytes(file, bytes->data, bytes->size);
    }
}

TEST(vti_is_read_in_each_encoding_on_points_and_on_cells) {
    enum { TEXT, INLINE, RAW, BASE64 };
    for (int k = 0; k < 64; k++) {
        const int form = k % 4, width = k & 4 ? 8 : 4;
        const bool packed = k & 8, cells = k & 16;
        const char *extent = cells ? "1 4 0 2 -2 0" : "1 3 0 1 -1 0",
                   *where = cells ? "Cell" : "Point";
        draft file = {.big_endian = k & 32};
        draft_text(
            &file,
            "<VTKFile type='ImageData' byte_order='%sEndian' header_type='UInt%d' %s>\n"
            "<ImageData WholeExtent='%s' Spacing='5.345e-6 1.3e-6 2e-5'><Piece Extent='%s'>\n"
            "<%sData><DataArray type='Int16' Name='a>b' format='%s' offset='3'>\n"
            "<InformationKey><Value>5</Value></InformationKey>\n ",
            file.big_endian ? "Big" : "Little", 8 * width,
            packed ? "compressor='vtkZLibDataCompressor'" : "", extent, extent, where,
            form == TEXT     ? "ascii"
            : form == INLINE ? "binary"
                             : "appended");
        if (form == TEXT)
            draft_text(&file, "0 1 2 3 3 3\n3 7 8 9 10 111");
        if (form == INLINE)
            put_array(&file, true, packed, width);
        draft_text(&file, "</DataArray></%sData></Piece></ImageData>", where);
        if (form >= RAW) {
            draft_text(&file, "<AppendedData encoding='%s'>\n _<a>",
                       form == RAW ? "raw" : "base64");
            put_array(&file, form == BASE64, packed, width);
        }
        draft_text(&file, "</VTKFile>");
        check_draft(&file, EDGES, "in metres");
        if (k < 16)
            draft_check_damage(&file, 12);
    }
}

/* ParaView keeps field data and drops comments. */
TEST(our_vti_keeps_its_unit_and_phases_without_its_comments) {
    morph_volume volume = image_blank(1, 1, 1, MORPH_U8);
    memcpy(volume.header.voxel_size, VALUES(0.5, 0.5, 0.5), sizeof volume.header.voxel_size);
    REQUIRE_OK(morph_header_name_phase(&volume.header, 1, "pore <1>"));
    REQUIRE_OK(morph_volume_write(test_path("ours.vti"), &volume));
    morph_volume_release(&volume);
    draft file = {0};
    FILE *stream = fopen(test_path("ours.vti"), "r");
    REQUIRE(stream);
    file.size = fread(file.data, 1, sizeof file.data - 1, stream);
    fclose(stream);
    for (char *comment; (comment = strstr((char *)file.data, "<!--"));)
        memset(comment, ' ', strcspn(comment, "\n"));
    char warning[WARNING_SIZE];
    volume = file_read(draft_save(&file, "a"), NULL, warning);
    CHECK(!*warning && volume.header.voxel_size[2] == 0.5);
    CHECK_TEXT(morph_header_note(&volume.header, "phase_1"), "pore <1>");
    morph_volume_release(&volume);
}

TEST(legacy_vtk_gives_its_scalars_among_other_arrays) {
    for (int text = 0; text < 2; text++) {
        draft file = {.big_endian = true};
        draft_text(
            &file,
            "# vtk DataFile Version 3.0\n\n%s\nDATASET STRUCTURED_POINTS\nFIELD f 1\n"
            "note 1 1 string\n%s\nDIMENSIONS 4 3 3\nSPACING 1 2 3\nCELL_DATA 12\nFIELD f 1\n"
            "my%%20grey 1 12 unsigned_char\n%s\nMETADATA\nINFORMATION 0\n\nSCALARS b float 1\n"
            "LOOKUP_TABLE default\n",
            text ? "ASCII" : "BINARY",
            text ? "abc"
                 : "\xc3"
                   "abc",
            text ? "9 9 9 9 9 9 9 9 9 9 9 9" : "\t\t\t\t\t\t\t\t\t\t\t\t");
        if (text)
            draft_text(&file, "0 1 2 3 3 3 3 7 8 9 10 1.11e2\n");
        else
            put_values(&file, MORPH_F32);
        check_draft(&file, NO_SCALE, "'my grey', 'b', 'b' is read");
        file_expect(test_path("a"), &(morph_read_options){.dataset = "my grey"}, BOX,
                    VALUES(9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9), NO_SCALE, "--voxel 1x2x3um");
        file.size -= 8;
        CHECK_FAILS(file_try(draft_save(&file, "a"), NULL), "cut off");
    }
}
