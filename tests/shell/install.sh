#!/usr/bin/env bash
# Installation from what has been built. tests/validation/install.sh starts from nothing.
# shellcheck source=tests/harness/install.bash
source "$(dirname "$0")/../harness/install.bash"

test_an_installation_works_without_its_checkout() {
    need_plain_build
    copy_checkout checkout
    make -sC checkout install PREFIX="$PWD/prefix" >/dev/null
    rm -rf checkout
    check_installed "$PWD/prefix"
    cc -std=c11 -Wall -Wextra -Werror -fsyntax-only -Iprefix/include/morphkit example.c
}

test_uninstall_removes_what_a_staged_install_wrote() {
    need_plain_build
    copy_checkout checkout
    local where=(DESTDIR="$PWD/a stage" PREFIX=/opt/mk)
    (umask 077 && make -sC checkout install "${where[@]}" >/dev/null)
    assert_empty "$(find "a stage" -name '*_private.h' -o -name '*_internal.h' -o -name '*_template.h' -o ! -perm -o=r)"
    assert_empty "$(grep -rlF "a stage" "a stage" || true)"
    assert_contains "$(cat "a stage/opt/mk/share/man/man1/morph-fit.1")" '\fB\-\-law NAME\fR'
    make -sC checkout uninstall "${where[@]}"
    assert_empty "$(find "a stage" ! -type d)"
}

test_completion_offers_options_and_their_choices() {
    # shellcheck disable=SC2317 # the real one works only at a prompt
    compopt() { :; }
    eval "$(morph-fit --describe bash)"
    _morph-fit morph-fit --pre morph-fit
    assert_equal "${COMPREPLY[*]}" --predict
    _morph-fit morph-fit b --law
    assert_equal "${COMPREPLY[*]}" "blend broken-line"
}

test_the_tool_reference_is_current() {
    need_plain_build
    make -sC "$ROOT" -o all docs BUILD="$MORPH_BUILD" REFERENCE="$PWD/tools.md"
    diff "$ROOT/docs/tools.md" tools.md || fail "docs/tools.md is out of date; run make docs"
}

run_tests
