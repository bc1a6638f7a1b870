#include "libmorph/formats/samples_internal.h"

#include <math.h>
#include <string.h>

morph_samples morph_samples_of(morph_type type) {
    return (morph_samples){morph_type_names[type][0], 8 * (int)morph_type_size(type)};
}

static morph_type nearest_type(morph_samples samples) {
    const bool is_signed = samples.kind == 'i';
    if (samples.kind == 'f')
        return samples.bits == 64 ? MORPH_F64 : MORPH_F32;
    if (samples.bits <= 8)
        return is_signed ? MORPH_I8 : MORPH_U8;
    if (samples.bits <= 16)
        return is_signed ? MORPH_I16 : MORPH_U16;
    return is_signed || samples.bits > 32 ? MORPH_I32 : MORPH_U32;
}

morph_error *morph_samples_type(morph_samples samples, morph_type *type) {
    const int bits = samples.bits;
    const bool integer = samples.kind == 'u' || samples.kind == 'i';
    const bool known =
        integer ? (bits >= 1 && bits <= 32) || bits == 64
                : samples.kind == 'f' && bits >= 16 && (bits == 64 || bits <= 32) && bits % 8 == 0;
    *type = nearest_type(samples);
    if (known)
        return NULL;
    return morph_fail(MORPH_BAD_DATA,
                      "its type of value is not supported; save it with integers of up to 32 bits "
                      "or floats of 32 or 64 bits");
}

bool morph_samples_are_native(morph_samples samples) {
    return samples.bits == 8 * (int)morph_type_size(nearest_type(samples));
}

static uint64_t bits_at(const uint8_t *stored, int64_t index, int bits) {
    uint64_t word = 0;
    if (bits % 8 == 0) {
        memcpy(&word, stored + index * (bits / 8), (size_t)bits / 8);
        return word;
    }
    const int64_t from = index * bits, to = from + bits;
    for (int64_t byte = from / 8; byte * 8 < to; byte++)
        word = word << 8 | stored[byte];
    return word >> (-to & 7) & ((UINT64_C(1) << bits) - 1);
}

/* IEEE 754 half precision, and the 24-bit float of TIFF Technical Note 3. */
static float short_float(uint64_t word, int bits) {
    const int fraction_bits = bits == 16 ? 10 : 16, top = bits == 16 ? 31 : 127;
    const int one = 1 << fraction_bits, fraction = (int)word & (one - 1);
    const int exponent = (int)(word >> fraction_bits) & top, shift = top / 2 + fraction_bits;
    const float size = exponent == top ? (fraction ? NAN : INFINITY)
                       : exponent == 0 ? ldexpf((float)fraction, 1 - shift)
                                       : ldexpf((float)(one + fraction), exponent - shift);
    return word >> (bits - 1) ? -size : size;
}

morph_error *morph_samples_unpack(morph_samples samples, const void *stored, int64_t first,
                                  int64_t stride, void *values, int64_t count) {
    const int bits = samples.bits;
    const size_t size = morph_type_size(nearest_type(samples));
    if (morph_samples_are_native(samples)) {
        morph_copy_strided((const char *)stored + first * (int64_t)size, stride, values, 1, size,
                           count);
        return NULL;
    }
    const uint64_t sign = samples.kind == 'i' ? UINT64_C(1) << (bits - 1) : 0;
    for (int64_t i = 0; i < count; i++) {
        const uint64_t word = (bits_at(stored, first + i * stride, bits) ^ sign) - sign;
        if (bits == 64 && (sign ? word + 0x80000000u > UINT32_MAX : word > INT32_MAX))
            return morph_fail(MORPH_BAD_DATA, "a 64-bit integer in it does not fit in 32 bits; "
                                              "save it as floating point");
        if (samples.kind == 'f')
            ((float *)values)[i] = short_float(word, bits);
        else if (size == 1)
            ((uint8_t *)values)[i] = (uint8_t)word;
        else if (size == 2)
            ((uint16_t *)values)[i] = (uint16_t)word;
        else
            ((uint32_t *)values)[i] = (uint32_t)word;
    }
    return NULL;
}

void morph_swap_bytes(void *values, size_t size, int64_t count) {
    for (int64_t i = 0; size == 2 && i < count; i++)
        ((uint16_t *)values)[i] = __builtin_bswap16(((uint16_t *)values)[i]);
    for (int64_t i = 0; size == 4 && i < count; i++)
        ((uint32_t *)values)[i] = __builtin_bswap32(((uint32_t *)values)[i]);
    for (int64_t i = 0; size == 8 && i < count; i++)
        ((uint64_t *)values)[i] = __builtin_bswap64(((uint64_t *)values)[i]);
}

static inline void copy_each(const char *source, int64_t source_stride, char *target,
                             int64_t target_stride, int64_t size, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        memcpy(target + i * target_stride * size, source + i * source_stride * size, (size_t)size);
}

/* A constant size turns each copy into one move. */
void morph_copy_strided(const void *source, int64_t source_stride, void *target,
                        int64_t target_stride, size_t size, int64_t count) {
    if (source_stride == 1 && target_stride == 1)
        memcpy(target, source, size * (size_t)count);
    else if (size == 1)
        copy_each(source, source_stride, target, target_stride, 1, count);
    else if (size == 2)
        copy_each(source, source_stride, target, target_stride, 2, count);
    else if (size == 4)
        copy_each(source, source_stride, target, target_stride, 4, count);
    else
        copy_each(source, source_stride, target, target_stride, (int64_t)size, count);
}
