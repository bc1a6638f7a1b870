#!/usr/bin/env bash
# Volumes of each kind and type in every format. KIND.nrrd is plain enough to be read without the
# tools, and all other forms of that kind hold the same.
set -euo pipefail

# in_every_format KIND COMMAND...
in_every_format() {
    local name
    for name in "$1".{nrrd,tif,tiff,npy,mha,vti,nhdr} "$1.meta.mhd" "$1.bare.raw" "$1.slices/"; do
        "${@:2}" -q -o "$name"
    done
}

morph-grf -q --size 5x4x3 --length 1 -o ../noise.nrrd
morph-convert --type u8 --rescale --voxel 1.3x1.5x2.5um ../noise.nrrd -o ../scan.nrrd
morph-shapes sc --size 4 --radius 1.5 --voxel 5.345um -o ../cell.nrrd

in_every_format labels morph-segment --phases 3 --names 'pore,bänder 50%,grain' ../scan.nrrd
in_every_format page morph-shapes discs --size 9x9 --radius 3
for type in u8 i8 u16 i16 u32 i32 f32 f64; do
    in_every_format "$type" morph-convert --type "$type" --rescale --voxel 0.25mm ../noise.nrrd
done
lbm-flow -q --boundary periodic --axis x --field ../velocity.nrrd ../cell.nrrd >/dev/null
in_every_format vectors morph-convert ../velocity.nrrd
morph-elastic -q --phase pore=1,0.3 --phase solid=5,0.2 --stress-field ../stress.nrrd ../cell.nrrd >/dev/null
in_every_format tensors morph-convert ../stress.nrrd
rm ../{noise,scan,cell,velocity,stress}.nrrd

morph-shapes -q spheres --size 7x5x4 --radius 1.5 --porosity 0.6 --voxel 10um -o march3d.nrrd
morph-shapes -q discs --size 12x12 --radius 4 --voxel 10um -o march2d.nrrd
morph-shapes -q discs --size 6x6x2 --radius 2 --voxel 10um -o rods.nrrd
