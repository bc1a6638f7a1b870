#!/usr/bin/env bash
# Results and tables of every tool. A later version runs this again, and must write all their keys
# and columns.
set -euo pipefail

# both NAME COMMAND...: the result as text and as JSON.
both() {
    "${@:2}" -q >"$1.txt"
    "${@:2}" -q --json >"$1.json"
}
json() { "${@:2}" -q -o "$1.json"; }

for shape in layers discs sc bcc fcc cylinders spheres pack fibres; do
    morph-shapes -q "$shape" --size 24 --porosity 0.8 >/dev/null
done
morph-shapes -q honeycomb --size 30x52 --porosity 0.6 -o comb.nrrd
morph-shapes -q wood --size 40x40 --porosity 0.5 >/dev/null
morph-shapes -q sc --size 10 --radius 4 --voxel 20um -o cell.nrrd
morph-shapes -q discs --size 16x16 --radius 4 --voxel 20um -o disc.nrrd
morph-grf -q --size 24 --length 2 --voxel 2um -o field.nrrd
morph-filter -q --median 1 field.nrrd | morph-convert -q --type u8 --rescale -o grey.nrrd
morph-segment -q --porosity 0.4 grey.nrrd -o rock.nrrd
morph-hydrate -q --degree 0.5 field.nrrd | morph-crop -q --center 16 | morph-bin -q |
    morph-resample -q --rotate z=90 -o paste.nrrd
morph-view --slice z rock.nrrd >/dev/null

both info morph-info rock.nrrd
both header morph-info --header rock.nrrd
json info-floats morph-info field.nrrd
both porosity morph-porosity rock.nrrd
morph-porosity -q --profile z rock.nrrd -o profile.csv
json histogram morph-porosity --histogram --curve histogram.csv grey.nrrd
json thresholds morph-segment --compare grey.nrrd
morph-segment -q --compare grey.nrrd -o thresholds.csv
both sizes morph-granulometry --table sizes.csv rock.nrrd
json chords morph-granulometry --along z --table chords.csv rock.nrrd
json intrusion morph-granulometry --intrusion x --table intrusion.csv rock.nrrd
both shape morph-measure --reach 6 --correlation correlation.csv --clusters clusters.csv rock.nrrd
json shape-2d morph-measure --periodic disc.nrrd
both rev morph-rev --tolerance 30% --table rev.csv rock.nrrd
json rev-diffusion morph-rev --property diffusivity --along x --sizes 4,6 --boxes 2 cell.nrrd

both diffusion lbm-diffuse cell.nrrd
json heat lbm-diffuse --phase pore=0.023 --phase solid=0.7 --unit 'W/(m K)' --boundary periodic cell.nrrd
json paste lbm-diffuse --phase water=2e-9 --phase hydrate=2e-12 --axis x paste.nrrd
json diffusion-refined lbm-diffuse --refine --smooth-walls disc.nrrd
json diffusion-memory lbm-diffuse --memory cell.nrrd
json diffusion-march lbm-diffuse --method march disc.nrrd
json transient lbm-diffuse --phase pore=1 --capacity pore=1e6 --axis x --time 10ms --curve transient.csv \
    --curve-points 4 disc.nrrd
both flow lbm-flow cell.nrrd
json flow-refined lbm-flow --boundary periodic --refine --axis x --field velocity.nrrd disc.nrrd
json info-vectors morph-info velocity.nrrd
json flow-memory lbm-flow --memory cell.nrrd
json gas lbm-flow --boundary periodic --gas nitrogen --gas-pressure 10kPa cell.nrrd
json slip lbm-flow --boundary periodic --slip 5um disc.nrrd
json flow-march lbm-flow --boundary periodic --method march disc.nrrd
json inertia lbm-flow --boundary periodic --axis x --pressure-gradient 1kPa/m disc.nrrd
json sweep lbm-flow --boundary periodic --axis x --reynolds 1,10,20 --table sweep.csv disc.nrrd
json slices lbm-flow --slices 2 --table slices.csv cell.nrrd
both exchange lbm-exchange --peclet 0,1 --table exchange.csv disc.nrrd
json exchange-tensor lbm-exchange --peclet 1 --full-tensor --direction 1,1,0 --refine disc.nrrd
json exchange-scan lbm-exchange --boundary permeameter --peclet 1 --axis z cell.nrrd
both acoustic morph-acoustic --boundary periodic cell.nrrd
both acoustic-axis morph-acoustic --axis x --refine disc.nrrd
morph-absorb -q --thickness 40mm --frequencies 500,2000 --sensitivity 20% acoustic.json >absorption.csv
both elastic morph-elastic --phase pore=1GPa,0.3,1e-5,0.1 --phase solid=30GPa,0.2,4e-6,0.2 cell.nrrd
json elastic-2d morph-elastic --boundary periodic --plane strain --phase solid=1GPa,0.3,1e-5,0.1 \
    --temperature-rise 100 --field displacement.nrrd comb.nrrd

for radius in 3 4 5 6 7; do
    morph-shapes -q discs --size 16x16 --radius "$radius" --voxel 20um | json "series-$radius" lbm-diffuse
done
morph-stats -q series-*.json -o series.csv
morph-stats -q --group boundary --columns effective.x --statistics mean,deviation,low,high,min,max,spread \
    series-*.json -o groups.csv
json summary morph-stats --summary --columns porosity series.csv
for law in power-mean blend archie kozeny-carman broken-line; do
    both "$law" morph-fit --law "$law" --y effective.x --predict 0.5 --curve "$law.csv" series.csv
done

morph-wall -q ../cases/wall.ini --profiles wall-profiles.csv --history wall-history.csv \
    --comparison wall-comparison.csv --summary wall.json >wall.csv
morph-pyrolyse -q ../pyrolysis/ablator.ini --set run.duration=2s --set output.profiles= \
    --profiles ablator-profiles.csv --history ablator-history.csv --summary ablator.json >ablator.csv
morph-pyrolyse -q ../pyrolysis/wood.ini --set run.duration=1s --set output.profiles= \
    --history wood-history.csv --summary wood.json >wood.csv
morph-pyrolyse -q ../pyrolysis/wood-furnace.ini --summary furnace.json >furnace.csv

rm ./*.nrrd
sed -i '13,$d' ./*.csv
# The one figure that would differ between two recordings.
sed -i -E 's/("memory_available": )[0-9][0-9.]*/\11e9/' ./*-memory.json
