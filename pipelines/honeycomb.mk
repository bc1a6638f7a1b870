# The stiffness of a regular honeycomb against its density, beside beam theory, and its shrinkage
# in pyrolysis (Scandelli 2022, section 8.3).

# The porosities to solve. The first is also drawn.
POROSITIES = 0.8 0.9 0.85 0.7 0.6 0.5 0.4 0.3 0.2 0.1
# The wall: Young's modulus, Poisson ratio, thermal expansion, pyrolysis shrinkage.
SOLID = 70GPa,0.33,1e-5,0.1667
# stress for a thin sheet, strain for long cells.
PLANE = stress
# Pixels across a cell, an even number. Walls of 40 pixels give the modulus within 3 %.
WIDTH = 776
# The temperature rise in the picture, in kelvins.
HEATING = 500
include $(dir $(lastword $(MAKEFILE_LIST)))study.mk

half_height := $(shell LC_ALL=C awk 'BEGIN { printf "%.0f", $(WIDTH) * sqrt(3) / 2 }')
cell = morph-shapes honeycomb --size $(WIDTH)x$$((2 * $(half_height))) --porosity
elastic = morph-elastic --plane $(PLANE) --phase solid=$(call quote,$(SOLID))
drawn = $(OUT)/$(firstword $(POROSITIES))

# A quarter of the cell lies between four mirrors, which is what mixed boundaries are.
$(OUT)/%.nrrd:
	$(call run,$(cell) $* | morph-crop --box 0:$$(($(WIDTH) / 2)),0:$(half_height),0:1 -o $@)

$(OUT)/%.json: $(OUT)/%.nrrd
	$(call run,$(elastic) $< -o $@)

$(OUT)/results.csv: $(POROSITIES:%=$(OUT)/%.json)
	$(call run,morph-stats --no-units --columns porosity,young.x,young.y,poisson.xy,bounds.voigt.young,bounds.voigt.shear,bounds.hashin_shtrikman_upper.young $^ -o $@)

$(OUT)/sweep.csv: $(OUT)/results.csv
	$(call run,(head -n 1 $<; tail -n +2 $< | sort -gr) | awk -f $(PIPELINES)/elastic/beams.awk >$@)

$(OUT)/stretched.png: $(drawn).nrrd
	$(call run,$(elastic) --strain xx=5% --field $(OUT)/stretch.nrrd --stress-field $(OUT)/stress.nrrd $< >/dev/null && morph-view --component mises --deform $(OUT)/stretch.nrrd --magnify 1 $(OUT)/stress.nrrd -o $@)

$(OUT)/charred.png: $(drawn).nrrd
	$(call run,$(elastic) --temperature-rise $(HEATING) --pyrolysis 1 --field $(OUT)/char.nrrd $< >/dev/null && morph-view --no-streamlines --deform $(OUT)/char.nrrd --magnify 1 $(OUT)/char.nrrd -o $@)

TITLE = Regular honeycombs in plane $(PLANE)
REPORT += --section Stiffness \
    --plot $(OUT)/sweep.csv --caption "Young's modulus in the plane" --x 'density=relative density' \
    --y 'young=voxels,beam_young=beam theory,upper_bound=Hashin-Shtrikman' \
    --y-label "modulus over the solid's" --log y --style both \
    --plot $(OUT)/sweep.csv --caption 'Poisson ratio' --x 'density=relative density' \
    --y 'poisson=voxels,beam_poisson=beam theory' --y-label 'Poisson ratio' --style both \
    --table $(OUT)/sweep.csv --caption 'The sweep'
REPORT += --section 'At porosity $(firstword $(POROSITIES))' \
    --result $(drawn).json --caption Properties --only young,shear,poisson,thermal_expansion,shrinkage \
    --picture $(OUT)/stretched.png --caption 'A quarter of a cell, stretched by 5 % along x' \
    --picture $(OUT)/charred.png --caption 'Heated by $(HEATING) K and fully pyrolysed'
