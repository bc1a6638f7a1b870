#include "tests/solvers/smooth/support_table.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

void smooth_must(morph_error *error) {
    if (error) {
        fprintf(stderr, "%s\n", morph_error_message(error));
        exit(1);
    }
}

bool smooth_is_fitting(int argc, char **argv) {
    if (argc != 2 || (strcmp(argv[1], "fitting") != 0 && strcmp(argv[1], "reporting") != 0))
        smooth_must(morph_fail(MORPH_BAD_USAGE, "say fitting or reporting"));
    return strcmp(argv[1], "fitting") == 0;
}

static char *next_word(void) {
    char *word = strtok(NULL, " \n");
    if (!word)
        smooth_must(morph_fail(MORPH_BAD_DATA, "a row of the table is too short"));
    return word;
}

static void read_list(char *word, double values[3]) {
    for (int i = 0; i < 3; i++, word += *word == ',')
        values[i] = strtod(word, &word);
}

bool smooth_read_row(bool fitting, smooth_row *row) {
    char line[256];
    do {
        if (!fgets(line, sizeof line, stdin))
            return false;
        row->number++;
        row->medium = smooth_medium_named(strtok(line, " "));
    } while (!row->medium || row->medium->fitting != fitting);
    read_list(next_word(), row->mix);
    const char *word = next_word();
    if (isalpha((unsigned char)word[0])) {
        row->periodic = strcmp(word, "periodic") == 0;
        row->axis = next_word()[0] - 'x';
        word = next_word();
    }
    double coarse[3], fine[3];
    read_list(next_word(), coarse);
    const double ratio = strtod(next_word(), NULL) / strtod(word, NULL);
    read_list(next_word(), fine);
    for (int i = 0; i < 3; i++)
        row->truth[i] = (ratio * fine[i] - coarse[i]) / (ratio - 1);
    return true;
}

void smooth_print_list(const char *name, const double *values, int count, const char *end) {
    printf("\"%s\":[", name);
    for (int i = 0; i < count; i++)
        printf("%s%.6g", i > 0 ? "," : "", values[i]);
    printf("]%s", end);
}

void smooth_print_case(const char *kind, double size, const double mix[3], double truth,
                       double voxels, const morph_resolved *resolved, int axis) {
    printf("{\"kind\":\"%s\",\"size\":%g,\"axis\":%d,", kind, size, axis);
    smooth_print_list("mix", mix, 3, ",");
    printf("\"truth\":%.6g,\"voxels\":%.6g,\"value\":%.6g,\"low\":%.6g,\"high\":%.6g,", truth,
           voxels, resolved->value[axis], resolved->low[axis], resolved->high[axis]);
}
