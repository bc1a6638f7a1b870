#!/usr/bin/env bash
# What the tools make of stored results and case files. A later version runs this again, and must
# find the same values.
set -euo pipefail
from=../results

morph-stats -q --columns name,tool,porosity,converged "$from"/*.json -o all.csv
morph-stats -q "$from"/{flow,elastic,wall}.json -o whole.csv
morph-stats -q --columns name,morph-shapes.radius,porosity,effective "$from"/series-*.json -o series.csv
morph-stats -q --summary --columns porosity,effective.x "$from/series.csv" -o summary.json
morph-fit -q --law archie --y effective.x "$from"/series-*.json -o fit-of-results.json
morph-fit -q --law archie --y effective.x "$from/series.csv" -o fit-of-table.json
for result in {acoustic,acoustic-axis,flow}.{txt,json}; do
    morph-absorb -q --thickness 40mm --frequencies 250,1000,4000 <"$from/$result" >"absorption-$result.csv"
done
morph-shapes sc --size 4 --radius 1 |
    morph-elastic -q --tolerance 1e-6 --phase pore=@"$from/elastic.json" --phase solid=30GPa,0.2,4e-6,0.2 --json |
    morph-stats -q --columns young,shear,thermal_expansion,shrinkage -o elastic.csv

# probes TOOL CASE DURATION COLUMNS
probes() {
    local name=${2##*/}
    "$1" -q "$2" --set run.duration="$3" --set output.times="$3" --set output.every= --set output.profiles= |
        morph-stats -q --columns "time,$4" -o "case-${name%.ini}.csv"
}
for case in ../cases/wall.ini ../wall/{en15026,fibreboard,hamstad2,hamstad3,hamstad5}.ini; do
    probes morph-wall "$case" 6h temperature,relative_humidity,water_content
done
probes morph-wall ../wall/berger-dimensionless.ini 0.2 u,v
probes morph-pyrolyse ../pyrolysis/ablator.ini 5s temperature,density
probes morph-pyrolyse ../pyrolysis/wood.ini 5s temperature,density
probes morph-pyrolyse ../pyrolysis/wood-furnace.ini 50min temperature,mass_fraction
