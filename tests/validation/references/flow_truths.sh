#!/usr/bin/env bash
# Writes flow_truths.csv: the permeability of each smooth medium, in square periods.
#
#     PATH=build/bin:build/tests/validation:$PATH tests/validation/references/flow_truths.sh
#
# Each is solved on two fine grids with its walls where they truly are, which leaves an error of
# second order, and is extrapolated. No resolved value takes part. It takes ten minutes of one core.
set -euo pipefail
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT

# solve KIND SIDE
solve() {
    smooth_media "$1" "$2" 0 "$folder/labels.nrrd" "$folder/depth.nrrd"
    lbm-flow --boundary periodic --no-resolved --tolerance 2e-3 --json "$folder/labels.nrrd" \
        --grey-walls "$folder/depth.nrrd" --wall-level 0 |
        jq -c ".permeability | map_values(. / $2 / $2)"
}

echo kind,axis,side,at_half_side,at_side,truth
for medium in field:224 blend:192 sand:224 sinter:224 felt:160 gyroid:144 discs:1536 \
    rough:224 sandstone:256 fibres:160 flakes:192 foam:160 wood:192 islands:1536; do
    kind=${medium%:*} side=${medium#*:}
    half=$(solve "$kind" $((side / 2)))
    solve "$kind" "$side" | jq -r --arg kind "$kind" --argjson side "$side" --argjson half "$half" '
        to_entries[] | select(.value > 0) |
        [$kind, .key, $side, $half[.key], .value, .value + (.value - $half[.key]) / 3] | join(",")'
done
