#!/usr/bin/env bash
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

# Where a method has no answer, ImageJ prints a complaint and gives 0.
test_every_method_gives_imagejs_threshold_on_random_images() {
    need_packages imagej default-jdk-headless
    local images=300 n
    java -Djava.awt.headless=true -cp /usr/share/java/ij.jar \
        "$ROOT/tests/validation/ImageThresholds.java" $images 40000 |
        awk -F, -v OFS=, '/not found/ { none = 1 } NF == 3 { print $1, $2, none ? "" : $3; none = 0 }' >imagej
    for ((n = 0; n < images; n++)); do
        morph-segment --compare --raw 200x200x1:u8 $n.raw -o table.csv
        awk -F, -v OFS=, -v n=$n 'NR > 1 { print n, $1, $2 }' table.csv
    done >ours
    diff imagej ours
    assert_equal "$(wc -l <ours)" $((17 * images))
    echo "    $(wc -l <ours) thresholds agree, $(grep -c ',$' ours) of them in having no answer"
}

run_tests
