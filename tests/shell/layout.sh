#!/usr/bin/env bash
# Which folder may include which header.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

# offenders CONDITION: the includes for which the awk condition holds. It sees `file` and `header`,
# and their folders `from` and `to`.
offenders() {
    (cd "${tree:-$ROOT}" && grep -rE --include='*.[ch]' '^# *include *["<]' libmorph solvers tools tests) |
        awk -F '[:"<>]' '
            function folder(path) { sub(/\/?[^\/]*$/, "", path); return path }
            { file = $1; header = $3; from = folder(file); to = folder(header) }
            '"$1"' { print file " includes " header }'
}

# assert_never CONDITION FILE HEADER: nothing meets the condition, but this include would.
assert_never() {
    assert_empty "$(offenders "$1")"
    mkdir -p libmorph solvers tools tests "${2%/*}"
    echo "#include \"$3\"" >"$2"
    assert_equal "$(tree=. offenders "$1")" "$2 includes $3"
}

# Benchmarks, fuzzers and validations do not mirror the folders that they test.
test_a_private_header_serves_only_its_folder_and_its_tests() {
    assert_never 'header ~ /_private\.h$/ && from != to && from != "tests/" to &&
                  from !~ /^tests\/(bench|fuzz|validation)$/' \
        solvers/flow/new.c solvers/diffusion/diffusion_private.h
}

test_the_tools_use_only_public_headers_of_the_library() {
    assert_never 'file ~ /^tools\// && header ~ /^(libmorph|solvers)\/.*_(private|internal|template)\.h$/' \
        tools/cli/new.c libmorph/formats/writer_internal.h
}

test_a_public_header_includes_only_public_ones() {
    local hidden='/_(private|internal|template)\.h$/'
    assert_never "file ~ /^(libmorph|solvers)\/.*\.h$/ && file !~ $hidden && header ~ $hidden" \
        solvers/flow/new.h solvers/flow/box_private.h
}

test_the_engines_know_no_physics() {
    assert_never 'file ~ /^solvers\/engines\// && header ~ /^solvers\// && header !~ /^solvers\/engines\//' \
        solvers/engines/voxel/new.c solvers/flow/flow.h
}

test_libmorph_knows_no_solver_and_the_library_no_tool() {
    assert_never 'file ~ /^libmorph\// && header ~ /^solvers\// || file ~ /^(libmorph|solvers)\// && header ~ /^(tools|tests)\//' \
        libmorph/core/new.c solvers/flow/flow.h
}

test_no_include_climbs_out_of_its_folder() {
    assert_never 'header ~ /\.\.\//' solvers/flow/new.c ../diffusion/diffusion_private.h
}

run_tests
