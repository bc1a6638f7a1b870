/* Hides instruction sets from a program that is linked with --wrap=__cpu_indicator_init. Both
 * target_clones and __builtin_cpu_supports read libgcc's __cpu_model, in which HIDDEN's bits are
 * cleared: AVX2 is bit 10 and AVX-512F bit 15. */

#ifndef HIDDEN
#define HIDDEN 0U
#endif

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
extern struct { unsigned vendor, type, subtype, features; } __cpu_model;

int __real___cpu_indicator_init(void);
int __wrap___cpu_indicator_init(void);

int __wrap___cpu_indicator_init(void) {
    const int status = __real___cpu_indicator_init();
    __cpu_model.features &= ~(unsigned)(HIDDEN);
    return status;
}

__attribute__((constructor)) static void hide_without_clones(void) {
    __wrap___cpu_indicator_init();
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
