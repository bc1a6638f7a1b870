#!/usr/bin/env bash
# The tests of `make test` with each set of kernels, and for ARM64 under emulation.
# SUITES=PATTERN keeps the suites whose path matches it, such as "flow|diffusion".
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

need_x86() { [[ $(uname -m) == x86_64 ]] || skip "this machine is not x86-64"; }
has() { grep -qw "$1" /proc/cpuinfo; }

# build FOLDER ARGUMENT...: the tools, the unit tests, and the program that names its kernels.
build() {
    make -skC "$ROOT" -j"$(nproc)" BUILD="$1" "${@:2}" all "$1/tests/unit" \
        "$1/tests/validation/kernels" >/dev/null
}

# run_suites FOLDER KERNELS: all but the suites that build a checkout with the machine's compiler.
run_suites() {
    local suites
    assert_equal "$("$1/tests/validation/kernels")" "$2"
    mapfile -t suites < <(cd "$ROOT" && find tests -name 'test_*.c' -o -path 'tests/shell/*.sh' |
        grep -vE '/(install|documents|promises)\.sh$' | grep -E -e "${SUITES:-.}" | sort)
    CASE='' MORPH_BUILD=$1 "$ROOT/tests/harness/run" "${suites[@]}" | sed -u 's/^/    /'
}

# narrow BITS: the build's own objects in the folder `narrow`, linked to ignore some instructions.
narrow() {
    build "$MORPH_BUILD"
    mkdir narrow
    ln -s "$MORPH_BUILD/obj" narrow/obj
    cc -O2 -fPIC -DHIDDEN="$1" -c "$ROOT/tests/validation/kernels/narrow.c"
    build "$PWD/narrow" LDFLAGS="-Wl,--wrap=__cpu_indicator_init $PWD/narrow.o"
}

# emulate FOLDER EMULATOR...: scripts in the folder `emulated` that stand for FOLDER's programs.
emulate() {
    local program script
    for program in "$1"/bin/* "$1"/tests/{unit,validation/kernels}; do
        script=emulated/${program#"$1"/}
        mkdir -p "${script%/*}"
        printf '#!/bin/bash\nexec %s"$@"\n' "$(printf '%q ' "$(type -P "$2")" "${@:3}" "$program")" >"$script"
        chmod +x "$script"
    done
    export MORPH_EMULATED=1
}

# arm64_libraries FOLDER: unpacks Debian's ARM64 packages there. Installing them would add an
# architecture to the machine, and could upgrade its own libraries.
arm64_libraries() {
    [[ ! -e $1/complete ]] || return 0
    local package apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
        -o Dir::State="$PWD/apt" -o Dir::State::status="$PWD/apt/status" -o Dir::Cache="$PWD/apt"
        -o APT::Sandbox::User="$(id -un)" -o Debug::NoLocking=1)
    mkdir -p apt/{lists,archives}/partial "$1"
    : >apt/status
    "${apt[@]}" update
    "${apt[@]}" install -y --download-only --no-install-recommends libgomp1 \
        lib{tiff,png,fftw3,jansson,cunit1,random123}-dev zlib1g-dev \
        lib{blosc,deflate,gsf-1,hdf5,jpeg,lz4,lzf,lzma,matio,zstd}-dev
    for package in apt/archives/*.deb; do dpkg-deb -x "$package" "$1"; done
    find "$1" -type l -lname '/*' -exec bash -c 'ln -sfn "$1$(readlink "$2")" "$2"' - "$1" {} \;
    ln -sf hdf5-serial.pc "$1/usr/lib/aarch64-linux-gnu/pkgconfig/hdf5.pc" # as its installation would
    : >"$1/complete"
}

test_the_avx512_kernels_are_compiled() {
    need_x86
    nm "$MORPH_BUILD/lib/libmorph.a" >symbols 2>/dev/null
    assert_equal "$(grep -c '\.avx512f$' symbols)" "$(grep -c '\.avx2$' symbols)"
    grep -q '\.avx512f$' symbols
    objdump -d "$MORPH_BUILD/obj/solvers/engines/lattice/kernel_avx512.o" >listing
    grep -q zmm listing
}

test_with_avx512() {
    has avx512f || skip "this processor has no AVX-512, and qemu does not emulate it"
    build "$MORPH_BUILD"
    run_suites "$MORPH_BUILD" AVX-512
}

test_with_avx2() {
    has avx2 || skip "this processor has no AVX2"
    narrow '1 << 15'
    run_suites "$PWD/narrow" AVX2
}

test_with_plain_kernels() {
    need_x86
    narrow '1 << 15 | 1 << 10'
    run_suites "$PWD/narrow" 128-bit
}

# An instruction that has strayed into the plain kernels is illegal there.
test_on_a_processor_without_avx() {
    need_x86
    need_packages qemu-user
    build "$MORPH_BUILD"
    emulate "$MORPH_BUILD" qemu-x86_64 -cpu Nehalem
    SUITES=${SUITES:-tests/shell/transport} run_suites "$PWD/emulated" 128-bit
}

test_on_arm64() {
    need_x86
    need_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
    local folder=$MORPH_BUILD/arm64 triple=aarch64-linux-gnu
    local root=$folder/root
    local libraries=$root/lib/$triple:$root/usr/lib/$triple
    arm64_libraries "$root"
    PKG_CONFIG_SYSROOT_DIR=$root PKG_CONFIG_LIBDIR=$root/usr/lib/$triple/pkgconfig:$root/usr/share/pkgconfig \
        build "$folder" WERROR=1 CC=$triple-gcc AR=$triple-ar \
        CPPFLAGS="--sysroot=$root -isystem $root/usr/include/$triple -isystem $root/usr/include" \
        LDFLAGS="--sysroot=$root -L$root/usr/lib/$triple -Wl,-rpath-link,$libraries"
    emulate "$folder" qemu-aarch64 -cpu cortex-a72 -L "$root"
    run_suites "$PWD/emulated" 128-bit
}

run_tests
