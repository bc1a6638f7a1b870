/* Voxels that are written as text, one number after another. */
#include "libmorph/formats/decoders_private.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BATCH = 2048 };

typedef struct {
    morph_samples samples;
    bool fractions;
    int64_t count, done;
    char values[BATCH * sizeof(double)];
} numbers;

static bool separates(char letter) {
    return letter == ' ' || letter == ',' || (letter >= '\t' && letter <= '\r');
}

morph_error *morph_input_word(morph_input *input, char word[MORPH_WORD_SIZE]) {
    const char *text;
    int64_t count, blanks, length = 0;
    *word = '\0';
    do {
        morph_error *error = morph_input_peek(input, MORPH_WORD_SIZE, &text, &count);
        if (error)
            return error;
        for (blanks = 0; separates(text[blanks]);)
            blanks++;
        morph_input_take(input, blanks);
    } while (blanks > 0);
    for (; length < count && length < MORPH_WORD_SIZE - 1; length++) {
        if (separates(text[length]) || text[length] == '<')
            break;
        word[length] = text[length] ? text[length] : '?';
    }
    word[length] = '\0';
    morph_input_take(input, length);
    return NULL;
}

/* Most are short whole numbers, for which strtod() is slow. */
static bool parse(const char *word, double *value) {
    const char *digit = word;
    for (*value = 0; *digit >= '0' && *digit <= '9' && digit < word + 9; digit++)
        *value = 10 * *value + (*digit - '0');
    if (!*digit)
        return true;
    char *end;
    *value = strtod(word, &end);
    return !*end;
}

static bool store(morph_samples samples, double value, char *stored) {
    if (samples.kind == 'f' && samples.bits == 32) {
        memcpy(stored, &(float){(float)value}, sizeof(float));
        return true;
    }
    if (samples.kind == 'f') {
        memcpy(stored, &value, sizeof value);
        return true;
    }
    const int bits = (samples.bits < 54 ? samples.bits : 54) - (samples.kind == 'i');
    const double beyond = (double)((int64_t)1 << bits);
    if (!(value < beyond && value >= (samples.kind == 'i' ? -beyond : 0)) || value != floor(value))
        return false;
    memcpy(stored, &(int64_t){(int64_t)value}, (size_t)samples.bits / 8);
    return true;
}

static morph_error *next_numbers(void *state, morph_input *text, const char **bytes,
                                 int64_t *count) {
    numbers *job = state;
    *bytes = job->values;
    for (int i = 0; i < BATCH && job->done < job->count; i++, job->done++) {
        char word[MORPH_WORD_SIZE];
        double value;
        morph_error *error = morph_input_word(text, word);
        if (error || !*word)
            return error;
        if (!parse(word, &value) ||
            !store(job->samples, job->fractions ? round(255 * value) : value, job->values + *count))
            return morph_fail(MORPH_BAD_DATA,
                              "voxel value %.0f is not a number of the type that its header names; "
                              "export the file again",
                              (double)job->done + 1);
        *count += job->samples.bits / 8;
    }
    return NULL;
}

static void restart_numbers(void *state) {
    ((numbers *)state)->done = 0;
}

morph_error *morph_decode_numbers(morph_reader *reader, morph_samples samples, int64_t count,
                                  bool fractions) {
    numbers *job = MORPH_NEW(&reader->pool, numbers, 1);
    if (!job)
        return morph_pool_check(&reader->pool);
    job->samples = samples;
    job->count = count;
    job->fractions = fractions;
    return morph_input_decode(&reader->pool, (morph_decoder){next_numbers, restart_numbers, job},
                              &reader->input);
}
