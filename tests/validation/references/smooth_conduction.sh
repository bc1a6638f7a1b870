#!/usr/bin/env bash
# Prints smooth_conduction.txt: the voxels' own conductivity of each smooth medium on two fine grids.
# It errs as 1/N, so the truth is twice the second less the first. It takes ten minutes, and needs
# lbm-diffuse and smooth_media (build/tests/validation) on the PATH.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

# The conductivities of pore, solid and binder.
declare -A mixes=(
    [field]="1,0 0,1 1,10 100,1" [blend]="1,0 1,3 1,100 1000,1" [sand]="1,0 0,1 1,20"
    [sinter]="1,0 1,30" [felt]="1,0 0,1 1,10 1,200" [cells]="0,1 1,10 1,100" [gyroid]="1,0 10,1"
    [discs]="1,0 1,10 1,100 10,1 1,2"
    [rough]="1,0 1,10 30,1" [sandstone]="1,0 1,12" [fibres]="1,0 0,1 1,20 1,400" [flakes]="1,0 1,50"
    [foam]="1,0 0,1 1,8" [wood]="1,0 0,1 1,16" [electrode]="1,0,0 1,0,0.1 0,1,50"
    [islands]="1,0 1,5 1,100 20,1")

# solve LABELS MIX BOUNDARY AXIS
solve() {
    local pore solid binder
    IFS=, read -r pore solid binder <<<"$2"
    lbm-diffuse -q --json --boundary "$3" --axis "$4" --phase "pore=$pore" --phase "solid=$solid" \
        ${binder:+--phase "binder=$binder"} "$1" | jq -r ".effective.$4"
}

echo "# kind conductivities boundary axis side value side value; from smooth_conduction.sh"
while read -r kind _ dimensions _; do
    side=$((dimensions == 3 ? 128 : 1024))
    smooth_media "$kind" $side 0 "$work/coarse.nrrd"
    smooth_media "$kind" $((2 * side)) 0 "$work/fine.nrrd"
    for mix in ${mixes[$kind]}; do
        runs=("periodic x" "fixed z")
        [[ $dimensions == 2 || $kind == wood ]] && runs=("periodic x" "fixed y")
        [[ $kind == wood && $mix == 1,0 ]] && runs=("periodic z" "fixed z")
        for run in "${runs[@]}"; do
            read -r boundary axis <<<"$run"
            printf '%s %s %s %d %.6g %d %.6g\n' "$kind" "$mix" "$run" \
                $side "$(solve "$work/coarse.nrrd" "$mix" "$boundary" "$axis")" \
                $((2 * side)) "$(solve "$work/fine.nrrd" "$mix" "$boundary" "$axis")"
        done
    done
done < <(smooth_media)
