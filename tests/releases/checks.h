/* The checks that a release's declarations.txt is written in. Each is a statement that fails to
 * compile, to link or to run once the headers have broken with that release. This file includes
 * nothing, so that what a header leaves out is missed. */
#ifndef RELEASES_CHECKS_H
#define RELEASES_CHECKS_H

// NOLINTBEGIN(bugprone-macro-parentheses)
#define SAME_TYPE(of, ...) __builtin_types_compatible_p(__typeof__(of) *, __typeof__(__VA_ARGS__) *)
#define SPELLING(...) #__VA_ARGS__
#define EXPANSION(...) SPELLING(__VA_ARGS__)

#define TYPE(name) (void)sizeof(name *)
#define ALIAS(name, ...) _Static_assert(SAME_TYPE(name, __VA_ARGS__), #name " is another type")
#define CONSTANT(name, value) _Static_assert(name == (value), #name " has another value")
#define FIELD(type, name, ...)                                                                     \
    _Static_assert(SAME_TYPE(((type *)0)->name, __VA_ARGS__), #type "." #name " has another type")
#define FIRST(type, name) _Static_assert(!__builtin_offsetof(type, name), #type "." #name " moved")

/* A function or a variable. Its address makes the linker look for it. */
#define SYMBOL(name, ...)                                                                          \
    _Static_assert(SAME_TYPE(name, __VA_ARGS__), #name " has another type");                       \
    used = (__UINTPTR_TYPE__)(&name)

#define MACRO(use) _Static_assert(__builtin_strcmp(#use, EXPANSION(use)) != 0, #use " is no macro")

/* An initialiser without names must still reach the field. Offsets would not tell: they move when
 * a struct within has grown, and stay when a new field fits into padding. */
#define FOLLOWS(type, previous, name)                                                              \
    require(any_set(&(type){.previous = {0}, {1}}.name, sizeof((type *)0)->name),                  \
            #type "." #name " no longer follows " #previous)

#define SIZE(type, bytes) require(!SAME_SONAME || sizeof(type) == (bytes), #type " " NEW_SIZE)
#define NEW_SIZE "has another size, so SONAME in tools/install.mk must rise"
// NOLINTEND(bugprone-macro-parentheses)

extern volatile __UINTPTR_TYPE__ used;
void require(int holds, const char *fault);
int any_set(const void *bytes, __SIZE_TYPE__ count);

#endif
