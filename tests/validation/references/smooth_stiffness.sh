#!/usr/bin/env bash
# Prints smooth_stiffness.txt: the voxels' own Young's moduli of each smooth medium, repeating, on two
# fine grids. The truth is twice the second less the first. It takes five minutes, and needs
# morph-elastic and smooth_media (build/tests/validation) on the PATH.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

# The moduli of pore, solid and binder. Poisson's ratio is 0.25.
declare -A mixes=(
    [field]="0,1" [blend]="0,1 1,10" [sand]="0,1" [sinter]="1,0" [felt]="1,30" [cells]="0,1"
    [gyroid]="1,0" [discs]="1,0 1,20"
    [rough]="0,1" [sandstone]="0,1" [fibres]="1,20" [flakes]="1,0" [foam]="0,1" [wood]="0,1"
    [electrode]="1,30,5" [islands]="1,0 1,5")

# solve KIND MIX SIDE
solve() {
    local pore solid binder
    IFS=, read -r pore solid binder <<<"$2"
    smooth_media "$1" "$3" 0 "$work/labels.nrrd"
    morph-elastic -q --json --boundary periodic --tolerance 1e-3 --phase "pore=$pore,0.25" \
        --phase "solid=$solid,0.25" ${binder:+--phase "binder=$binder,0.25"} "$work/labels.nrrd" |
        jq -r '[.young[] * 1e7 | round / 1e7] | join(",")'
}

echo "# kind moduli side young side young; from smooth_stiffness.sh"
while read -r kind _ dimensions _; do
    side=$((dimensions == 3 ? 64 : 512))
    for mix in ${mixes[$kind]}; do
        echo "$kind $mix $side $(solve "$kind" "$mix" $side)" \
            "$((2 * side)) $(solve "$kind" "$mix" $((2 * side)))"
    done
done < <(smooth_media)
