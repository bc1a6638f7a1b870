#!/usr/bin/env bash
# Building and installing from nothing but the sources.
# shellcheck source=tests/harness/install.bash
source "$(dirname "$0")/../harness/install.bash"

install_and_remove() {
    make -sC "$1" install PREFIX="$PWD/prefix" >/dev/null
    rm -rf "$1"
    check_installed "$PWD/prefix"
}

test_the_archive_installs() {
    make -sC "$ROOT" dist BUILD="$PWD"
    tar -xzf morphkit-*.tar.gz
    install_and_remove morphkit-*/
    # Each public header stands on its own, and each manual page is well formed.
    find prefix/include -name '*.h' -exec cc -std=c11 -Wall -Werror -Wno-psabi -fsyntax-only \
        -Iprefix/include/morphkit {} +
    need_packages groff-base
    assert_empty "$(groff -k -man -Tutf8 -ww -z prefix/share/man/man1/*.1 2>&1)"
}

test_a_fresh_clone_installs() {
    [[ -e $ROOT/.git ]] || skip "not a git checkout"
    git clone -q "$ROOT" clone
    install_and_remove clone
}

run_tests
