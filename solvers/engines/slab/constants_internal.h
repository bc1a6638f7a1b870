/* Physical constants, in SI. */
#ifndef MORPH_SLAB_CONSTANTS_INTERNAL_H
#define MORPH_SLAB_CONSTANTS_INTERNAL_H

#define MORPH_ZERO_CELSIUS 273.15
#define MORPH_ATMOSPHERE 101325.0
#define MORPH_GAS_CONSTANT 8.314462618
#define MORPH_STEFAN_BOLTZMANN 5.670374419e-8

static inline double morph_black_body(double temperature) {
    return MORPH_STEFAN_BOLTZMANN * (temperature * temperature) * (temperature * temperature);
}

#endif
