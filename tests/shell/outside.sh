#!/usr/bin/env bash
# The outside of a sample, and lists of labels. A twin is the same voxels through .npy, which drops
# the names, so that the outside is one more solid: the sample sleeved by hand.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"
# shellcheck source=tests/harness/mpi.bash
source "$ROOT/tests/harness/mpi.bash"

# core SIDE LENGTH RADIUS SEED [ORDER]: material.nrrd, disc.nrrd (one slice), core.nrrd, twin.npy.
core() {
    morph-grf -q --size "$1x$1x$2" --length 3 --porosity 0.45 --seed "$4" -o material.nrrd
    morph-shapes discs --size "$1x$1" --radius "$3" -o disc.nrrd
    morph-convert --mask disc.nrrd --axes "${5:-xyz}" material.nrrd -o core.nrrd
    morph-convert core.nrrd -o twin.npy
}

# voxels LABEL FILE
voxels() { morph-info -q --json "$2" | number ".labels.\"$1\".voxels"; }

# bytes COUNT...: so many bytes of 0, then of 1, and so on.
bytes() {
    local label=0 count
    for count; do
        head -c "$count" /dev/zero | tr '\0' "\\$label"
        label=$((label + 1))
    done
}

# block: a block of material with blank slices before and after it, in padded.nrrd and padded.npy.
block() {
    morph-grf -q --size 20x18x16 --length 2 --porosity 0.5 --seed 5 -o block.raw
    head -c $((20 * 18 * 3)) /dev/zero | tr '\0' '\7' >blank.bin
    cat blank.bin block.raw blank.bin blank.bin |
        morph-convert -q --raw 20x18x25:u8 -o padded.npy
    morph-convert --outside 7 padded.npy -o padded.nrrd
}

test_the_three_ways_to_name_the_outside_give_the_true_porosity() {
    local seed pores solids way
    for seed in 1 2 3; do
        core $((20 + 7 * seed)) $((9 + seed)) $((7 + 3 * seed)) "$seed"
        pores=$(voxels 0 twin.npy) solids=$(voxels 1 twin.npy)
        morph-convert --type i16 twin.npy -o wide.tif
        for way in core.nrrd '--outside 2 twin.npy' '--outside 2 wide.tif' \
            '--mask disc.nrrd material.nrrd' '--mask core.nrrd twin.npy'; do
            # shellcheck disable=SC2086 # each way is several words
            morph-porosity --json $way >p.json
            assert_json p.json "(.porosity - $pores / ($pores + $solids) | fabs) < 1e-12"
            assert_json p.json '(.fractions | keys) == ["pore", "solid"] and .warnings == []'
            assert_json p.json '.percolates.z and .sample.prism == {x: false, y: false, z: true}'
        done
    done
}

test_a_core_conducts_and_leaks_as_if_sleeved_by_hand() {
    local case job order axis seed tool key boundary section
    for case in xyz:z:1 zyx:x:2 xzy:y:3; do
        IFS=: read -r order axis seed <<<"$case"
        core 26 14 $((9 + seed)) "$seed" "$order"
        section=$(morph-info -q --json disc.nrrd | number '.labels."1".fraction')
        for job in lbm-diffuse:effective:fixed lbm-diffuse:effective:periodic \
            lbm-flow:permeability:permeameter lbm-flow:permeability:tube; do
            IFS=: read -r tool key boundary <<<"$job"
            "$tool" -q --json --boundary "$boundary" core.nrrd >core.json
            "$tool" -q --json --boundary "$boundary" --axis "$axis" twin.npy >twin.json
            assert_near "$(number ".$key.$axis * $section" core.json)" "$(number ".$key.$axis" twin.json)" 1e-9
            assert_json core.json "(.$key | keys) == [\"$axis\"] and .tensor == null"
            assert_contains "$(jq -r '.warnings[]' core.json)" 'no meaning there'
        done
    done
    assert_fails 1 'morph-crop --inscribed' lbm-flow --axis x core.nrrd
    assert_fails 1 'morph-crop --inscribed' morph-granulometry --intrusion x core.nrrd
    assert_fails 2 'sealed' lbm-diffuse --phase outside=1 core.nrrd
}

test_straight_pores_in_a_sleeve_have_their_closed_forms() {
    morph-shapes discs --size 32x32 --radius 13 -o disc.nrrd
    morph-shapes layers --size 32x32x12 --period 8 --thickness 4 --direction 1,0,0 -o slits.nrrd
    morph-convert --mask disc.nrrd slits.nrrd -o core.nrrd
    lbm-diffuse -q --json --phase pore=1 --phase solid=5 core.nrrd >both.json
    assert_json both.json '(.effective.z / (5 - 4 * .porosity) - 1 | fabs) < 1e-4'
    assert_json both.json '(.bounds.parallel / .effective.z - 1 | fabs) < 1e-4 and .bounds.series > 1'
    morph-acoustic -q --json core.nrrd >sound.json
    assert_near "$(number .tortuosity.z sound.json)" 1 1e-4
    assert_near "$(number .thermal_length sound.json)" 4 0.06
    # A slit between cold walls has width^2 / 12, to which the lattice adds 1/6. The sleeve adds none.
    morph-shapes layers --size 32x32 --period 16 --thickness 10 --direction 0,1,0 -o strips.nrrd
    morph-acoustic -q --json --boundary periodic --axis z --mask strips.nrrd slits.nrrd >strips.json
    assert_near "$(number '.thermal_permeability / .porosity' strips.json)" 1.5 1e-3
    morph-elastic -q --json --phase solid=10,0.3 core.nrrd >stiff.json
    assert_json stiff.json '(.young.z / (10 - 10 * .porosity) - 1 | fabs) < 1e-3 and .stiffness == null'
    lbm-diffuse -q --json --phase pore=1 --axis z --time 2000s core.nrrd >late.json
    assert_near "$(number '.outlet_flux * 12' late.json)" "$(number .porosity late.json)" 1e-3
}

test_a_marched_core_has_the_reynolds_number_of_its_own_section() {
    need_plain_build
    core 16 8 6 4
    lbm-flow -q --json --axis z --reynolds 0.01 --length 1 core.nrrd >core.json
    lbm-flow -q --json --axis z core.nrrd >steady.json
    assert_near "$(number .permeability.z core.json)" "$(number .permeability.z steady.json)" 5e-3
}

test_blank_slices_change_nothing() {
    block
    local job
    for job in 'lbm-diffuse:.effective' 'lbm-flow:.permeability' 'morph-acoustic:.viscous_length' \
        'morph-elastic --phase solid=1,0.3:.stiffness' \
        'morph-porosity:[.porosity, .open_porosity, .percolating_porosity]' \
        'morph-granulometry:[.mean_diameter, .d10, .max_diameter]' \
        'morph-granulometry --along z:[.mean_diameter, .cut_fraction]' \
        'morph-granulometry --intrusion z:[.mean_diameter, .critical_diameter, .reached_fraction]' \
        'morph-measure:[.euler, .euler_density, .clusters]'; do
        assert_equal "$(${job%%:*} -q --json padded.nrrd | jq -c "${job#*:}")" \
            "$(${job%%:*} -q --json block.nhdr | jq -c "${job#*:}")"
    done
    morph-porosity -q --json --profile z padded.nrrd >profile.json
    assert_equal "$(jq -c '.profile | [.[2], .[3:19], .[19]]' profile.json)" \
        "$(morph-porosity -q --json --profile z block.nhdr | jq -c '[null, .profile, null]')"
}

test_shapes_and_sizes_are_those_of_the_material() {
    need_plain_build
    morph-shapes discs --size 96x96 --radius 44 -o disc.nrrd
    morph-shapes fibres --size 96x96x48 --radius 3 --porosity 0.7 --spread 90,0 --seed 2 -o felt.nrrd
    morph-grf -q --size 96x96x64 --length 3 --porosity 0.3 --seed 1 -o rock.nrrd
    local material key
    for material in felt rock; do
        morph-measure -q --json "$material.nrrd" >whole.json
        morph-measure -q --json --mask disc.nrrd "$material.nrrd" >core.json
        for key in .specific_surface .radial_correlation_length '.orientation.principal_values[0]'; do
            assert_near "$(number "$key" core.json)" "$(number "$key" whole.json)" 0.06
        done
        assert_near "$(morph-granulometry -q --json --mask disc.nrrd "$material.nrrd" | number .mean_diameter)" \
            "$(morph-granulometry -q --json "$material.nrrd" | number .mean_diameter)" 0.06
    done
    # Slits of 4 between walls of 4 have 1/4 of surface in each voxel, whatever is cut from them.
    morph-shapes layers --size 96x96x8 --period 8 --thickness 4 --direction 1,0,0 |
        morph-measure -q --json --mask disc.nrrd >slits.json
    assert_near "$(number .specific_surface slits.json)" 0.25 0.01
}

test_a_size_study_takes_its_boxes_from_the_sample() {
    core 64 48 30 1
    morph-rev -q --json --table core.csv core.nrrd >core.json
    assert_json core.json '(.value - .porosity | fabs) < 1e-12'
    assert_near "$(sed -n 2p core.csv | cut -d, -f3)" 0.45 0.06
}

test_label_filters_leave_the_outside_where_it_is() {
    core 30 12 12 1
    local filter outside
    outside=$(voxels 2 core.nrrd)
    for filter in '--open 2' '--close 2' '--remove-islands' '--fill-closed-pores' '--median 1'; do
        # shellcheck disable=SC2086 # an option and its value
        morph-filter -q $filter core.nrrd -o filtered.nrrd
        assert_equal "$(voxels 2 filtered.nrrd)" "$outside"
        assert_equal "$(morph-porosity --json --mask disc.nrrd filtered.nrrd | jq .sample.share)" \
            "$(morph-porosity --json core.nrrd | jq .sample.share)"
    done
}

test_lists_of_labels_are_one_phase() {
    bytes 96 144 240 480 | morph-convert --raw 8x6x20:u8 -o four.npy
    morph-convert --type i16 four.npy -o four.tif
    local file
    for file in four.npy four.tif; do
        assert_near "$(morph-porosity --json --pore 1,2 "$file" | number .porosity)" 0.4 1e-12
        assert_near "$(morph-porosity --json --pore 2,1 --outside 0,3 "$file" | number .porosity)" 1 1e-12
        assert_near "$(morph-crop --box :,:,0:10 --pore 1,2 "$file" | morph-porosity --json | number .porosity)" 0.8 1e-12
        assert_near "$(morph-granulometry -q --json --phase 1,2 --along z "$file" | number .d50)" 8 1e-12
        assert_near "$(lbm-diffuse -q --json --phase 0,1=1 --phase 2,3=4 --axis x "$file" | number .effective.x)" 3.25 1e-4
    done
    # Two labels of the pore outvote one of solid that is larger than either.
    assert_near "$(morph-crop --box :,:,2:17 four.npy | morph-bin --pore 1,2 --factor 1x1x15 |
        morph-porosity -q --json | number .porosity)" 1 1e-12
    assert_near "$(morph-elastic -q --json --phase 0,1,2,3=7,0.2 four.npy | number .young.z)" 7 1e-4
    assert_fails 2 "no phase '9'" morph-porosity --pore 1,9 four.npy
    assert_fails 2 'given twice' lbm-diffuse --phase 0,1=1 --phase 1=2 four.npy
}

test_a_stray_lowest_label_is_pointed_out() {
    bytes 3 3597 4000 | morph-convert --raw 20x20x19:u8 -o stray.npy
    local tool
    for tool in morph-porosity morph-info lbm-diffuse morph-measure; do
        assert_contains "$("$tool" -q --json stray.npy | jq -r '.warnings[]')" '--pore 1'
    done
    assert_empty "$(morph-porosity --pore 0 stray.npy 2>&1 | grep -e --pore || true)"
    assert_near "$(morph-porosity --json --pore 1 stray.npy | number .porosity)" 0.4733 1e-3
}

test_bad_masks_are_refused_with_the_cause() {
    core 16 6 6 1
    morph-crop --box 1:,: disc.nrrd -o narrow.nrrd
    head -c 256 /dev/zero | morph-convert --raw 16x16x1:u8 -o empty.nrrd
    morph-grf -q --size 16x16x6 --length 2 -o grey.nrrd
    assert_fails 1 'same box' morph-porosity --mask narrow.nrrd material.nrrd
    assert_fails 1 'leaves nothing' morph-porosity --mask empty.nrrd material.nrrd
    assert_fails 1 'missing.tif' morph-porosity --mask missing.tif material.nrrd
    assert_fails 2 'only one phase' morph-porosity --outside 0 material.nrrd
    assert_fails 2 "no phase '5'" morph-porosity --outside 5 material.nrrd
    assert_fails 2 'outside the sample' morph-porosity --pore 2 core.nrrd
    assert_fails 2 'morph-segment' morph-bin --mask disc.nrrd grey.nrrd -o binned.nrrd
    morph-shapes sc --size 16 --radius 7 -o ball.nrrd
    morph-grf -q --size 16 --length 2 --porosity 0.5 -o cube.nrrd
    assert_fails 1 'along no axis' lbm-diffuse --mask ball.nrrd cube.nrrd
}

test_pictures_show_the_outside() {
    core 24 12 9 1
    morph-view --bare core.nrrd -o named.png
    morph-view --bare --outside 2 twin.npy -o valued.png
    morph-convert disc.nrrd -o disc.npy
    morph-view --bare --mask disc.npy material.nrrd -o masked.png
    cmp named.png valued.png
    cmp named.png masked.png
    # The corner is the grey of the outside, and in 3D the outside hides nothing.
    assert_equal "$(morph-crop -q --channel 1 --box 0:1,0:1 named.png | morph-info -q --json | jq .max)" 176
    morph-view --bare --3d core.nrrd -o all.png
    morph-view --bare --3d --phase solid core.nrrd -o solid.png
    cmp all.png solid.png
}

test_ranks_take_a_mask_and_a_list() {
    need_mpi
    core 18 12 7 2 zyx
    morph-convert --axes zyx material.nrrd -o turned.nrrd
    local tool way
    for tool in lbm-diffuse lbm-flow; do
        "$tool" -q --json --tolerance 1e-6 core.nrrd >alone.json
        for way in '--mask core.nrrd turned.nrrd' '--outside 2 twin.npy'; do
            # shellcheck disable=SC2086 # each way is several words
            ranks 3 "$tool" -q --json --tolerance 1e-6 $way >together.json
            assert_near "$(number '(.effective // .permeability).x' together.json)" \
                "$(number '(.effective // .permeability).x' alone.json)" 1e-5
        done
    done
    assert_near "$(ranks 2 lbm-diffuse -q --json --pore 0,1 --axis x twin.npy | number '.tortuosity.x')" 1 1e-4
}

run_tests
