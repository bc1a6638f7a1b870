# From a scan, or a folder of them, to porosity, morphology, diffusivity and permeability.
#
#   make -f characterize.mk SCAN=scan.tif VOXEL=1.3um OUT=study

# The direction to solve along: x, y, z or all. The cube takes the first of them.
AXIS = all
# Options of lbm-diffuse, such as --phase pore=0.023 --phase solid=0.7.
DIFFUSE =
# Options of lbm-flow, such as --boundary tube.
FLOW =
# Options of morph-rev, such as --tolerance 5%.
REV =
# Thresholds to compare in a grey scan: methods, unless they cut a peak's flank, or grey levels.
THRESHOLDS = otsu li moments
# Thresholds are compared, and fields drawn, in a central cube of this side.
CUBE = 96
# yes finds a core or a slab that does not fill the box, and leaves out the air around it.
FIND_SAMPLE = yes
# The generated sample.
SAMPLES = 0.8
SAMPLE = morph-shapes fibres --size 64 --radius 3 --porosity $(SAMPLES) --spread 90,20 \
         --blur 0.7 --noise 0.08 --voxel 2um
include $(dir $(lastword $(MAKEFILE_LIST)))scans.mk

# One step takes most of the time, so no core is held back for the others.
THREADS ?= all

# A sample with no even cross-section along AXIS is solved in the largest box that it holds.
EVEN_AXES = $(filter $(patsubst all,x y z,$(AXIS)),$(SCAN_PRISMS))
ALONG = $(firstword $(EVEN_AXES) $(patsubst all,x,$(AXIS)))
solve = $(if $(EVEN_AXES),$1 $(OUT)/labels.nrrd,morph-crop --inscribed $(OUT)/labels.nrrd | $1)

# The solves of the whole sample leave their fields in the central cube, for the pictures.
USED = $(OUT)/cube/used
FIELD = --field $(call also,$(USED)/$(@F:json=nrrd)) --field-axis $(ALONG) --field-center $(CUBE)

$(OUT)/porosity.json: $(OUT)/extent.json
	$(call run,cat $< >$@)

$(OUT)/profile.csv: $(OUT)/labels.nrrd $(OUT)/extent.json
	$(call run,morph-porosity --profile $(ALONG) $< -o $@)

$(OUT)/sizes.csv: $(OUT)/sizes.json ;
$(OUT)/sizes.json: $(OUT)/labels.nrrd
	$(call run,morph-granulometry --table $(call also,$(OUT)/sizes.csv) $< -o $@)

$(OUT)/shape.json: $(OUT)/labels.nrrd
	$(call run,morph-measure $< -o $@)

$(OUT)/rev.csv: $(OUT)/rev.json ;
$(OUT)/rev.json: $(OUT)/labels.nrrd
	$(call run,morph-rev $(REV) --table $(call also,$(OUT)/rev.csv) $< -o $@)

$(OUT)/diffusion.json: $(OUT)/labels.nrrd $(OUT)/extent.json
	$(call run,$(call solve,lbm-diffuse $(DIFFUSE) --axis $(AXIS) $(FIELD)) -o $@)

$(OUT)/flow.json: $(OUT)/labels.nrrd $(OUT)/extent.json
	$(call run,$(call solve,lbm-flow $(FLOW) --axis $(AXIS) $(FIELD)) -o $@)

# The central cube, at each threshold. `used` is the segmentation of the rest of the study. The
# files of a threshold that is not plausible are left empty.
OTHERS = $(if $(SCAN_IS_GREY),$(filter-out $(THRESHOLD),$(THRESHOLDS)))
PLAUSIBLE = used $(call study.ask,plausible $(OUT)/methods.csv $(OTHERS))
cubes = $(foreach name,$1,$(addprefix $(OUT)/cube/$(name)/,$2))
if_plausible = $(if $(filter $*,$(PLAUSIBLE)),$1,: >$@)
VARIANTS = $(if $(OTHERS),diffusion.json flow.json)

$(OUT)/methods.csv: $(OUT)/scan.nrrd $(OUT)/extent.json
	$(call run,morph-segment -q --compare $(filter --bright-pores,$(SEGMENT)) \
	    $(if $(SCAN_OUTSIDE),--mask $(OUT)/labels.nrrd) $< -o $@)

$(USED)/labels.nrrd: $(OUT)/labels.nrrd $(OUT)/extent.json
	$(call run,$(call inner,$(CUBE)) $< -o $@)

$(OUT)/cube/%/labels.nrrd: $(OUT)/scan.nrrd $(OUT)/methods.csv
	$(call run,$(call if_plausible,$(call resegment,$*) -q $< | $(call inner,$(CUBE)) -o $@))

$(OUT)/cube/%/info.json: $(OUT)/cube/%/labels.nrrd
	$(call run,$(call if_plausible,morph-info -q $< -o $@))

$(OUT)/cube/%/diffusion.json: $(OUT)/cube/%/labels.nrrd
	$(call run,$(call if_plausible,lbm-diffuse -q $(DIFFUSE) --axis $(ALONG) $< -o $@))

$(OUT)/cube/%/flow.json: $(OUT)/cube/%/labels.nrrd
	$(call run,$(call if_plausible,lbm-flow -q $(FLOW) $(if $(findstring --tolerance,$(FLOW)),,--tolerance 0.5%) \
	    --axis $(ALONG) $< -o $@))

$(USED)/%.png: $(OUT)/%.json
	$(call run,morph-view --slice $(if $(filter z,$(ALONG)),y,z) $(@:png=nrrd) -o $@)

$(OUT)/solid.png: $(USED)/labels.nrrd
	$(call run,morph-view $(if $(filter %x1,$(call centre,$(CUBE))),,--3d) $< -o $@)

$(OUT)/thresholds.csv: $(call cubes,used $(OTHERS),info.json diffusion.json flow.json)
	$(call run,morph-stats -q --merge --columns folder=method,info.threshold=threshold,$(PROPERTIES),$(RESOLVED) \
	    $(call cubes,$(PLAUSIBLE),info.json diffusion.json flow.json) -o $@)

$(OUT)/spread.json: $(OUT)/thresholds.csv
	$(call run,morph-stats --summary --columns porosity,effective,permeability --statistics spread $< -o $@)

$(OUT)/budget.csv: $(OUT)/budget.json ;
$(OUT)/budget.json: $(addprefix $(OUT)/,porosity.json diffusion.json flow.json rev.json) \
                    $(call cubes,used $(OTHERS),$(VARIANTS))
	$(call run,morph-budget $(wordlist 1,3,$^) --size $(OUT)/rev.json --table $(call also,$(OUT)/budget.csv) \
	    $(addprefix --variant=,$(call cubes,$(PLAUSIBLE),$(VARIANTS))) -o $@)

PROPERTIES = flow.porosity=porosity,diffusion.effective=effective,flow.permeability=permeability
RESOLVED = $(if $(findstring --no-resolved,$(DIFFUSE)),,diffusion.resolved.value=resolved_effective,)$(if $(findstring --no-resolved,$(FLOW)),,flow.resolved.value=resolved_permeability)

$(OUT)/summary.csv: $(SCAN_REPORTS)
	$(call run,morph-stats --merge $(foreach scan,$(^D),$(addprefix $(scan)/,diffusion.json flow.json sizes.json shape.json)) \
	    --columns folder=scan,$(PROPERTIES),sizes.d50=d50,shape.specific_surface=specific_surface,$(RESOLVED) -o $@)

EFFECTIVE = $(if $(findstring --phase,$(DIFFUSE)),Effective property,Relative diffusivity)
TITLE = Properties of $(SCAN_NAME)
ifneq ($(SCAN_FOLDERS),)
REPORT += --section Summary --table $(OUT)/summary.csv --caption 'All scans'
REPORT += --plot $(OUT)/summary.csv --caption Diffusion --x porosity --y effective --style points
REPORT += --plot $(OUT)/summary.csv --caption Flow --x porosity --y permeability --style points --log y
REPORT += $(SCAN_LINKS)
else
REPORT += --section 'Error budget' --text 'The figures at the top are those of the smooth material, \
          with what is uncertain at about 95 %. The remedy is what would shrink the total most.'
REPORT += --table $(OUT)/budget.csv --caption 'What leaves each property uncertain' \
          --only property,axis,iteration,resolution,threshold,sample,total,remedy
REPORT += --result $(OUT)/budget.json --caption Properties --only porosity,effective,tortuosity,permeability \
          --key 'porosity=Porosity,effective=$(EFFECTIVE),tortuosity=Tortuosity factor,permeability=Permeability'
REPORT += $(SCAN_REPORT) --section Morphology
REPORT += --result $(OUT)/porosity.json --caption Porosity
REPORT += --plot $(OUT)/profile.csv --caption 'Porosity along $(ALONG)' --x layer --y porosity
REPORT += --result $(OUT)/sizes.json --caption 'Pore sizes' --key 'd50=Median pore size' \
          --only mean_diameter,standard_deviation,d10,d50,d90,max_diameter
REPORT += --plot $(OUT)/sizes.csv --caption 'Pore size distribution' --x diameter --x-unit d50 \
          --y 'cumulative=share of the pores below' --mark d50
REPORT += --result $(OUT)/shape.json --caption Shape --key 'specific_surface=Specific surface' \
          --only specific_surface,mean_curvature,euler,correlation_length,orientation
REPORT += --picture $(OUT)/solid.png --caption 'The solid in the central cube'
REPORT += --section 'Representative volume' --result $(OUT)/rev.json --caption 'Size study'
REPORT += --plot $(OUT)/rev.csv --caption 'Boxes of growing size' --x edge --x-unit edge \
          --y 'centred=the central box,mean=the mean of many boxes' --y-label value --y-unit value
REPORT += --section Diffusion $(if $(EVEN_AXES),,--text 'The sample has no even cross-section, so \
          diffusion and flow are those of the largest box inside it.')
REPORT += --result $(OUT)/diffusion.json --caption Diffusion \
          --only resolved.value,resolved.low,resolved.high,effective,tortuosity,formation_factor,tensor,principal_values,principal_directions,bounds
REPORT += --picture $(USED)/diffusion.png --caption 'Along $(ALONG) in the central cube; grey carries no flux'
REPORT += --section Flow --result $(OUT)/flow.json --caption Flow \
          --only resolved.value,resolved.low,resolved.high,permeability,permeability_darcy,resistivity,hydraulic_tortuosity,tensor,principal_values,boundary
REPORT += --picture $(USED)/flow.png --caption 'Along $(ALONG) in the central cube; grey carries no flow'
ifneq ($(SCAN_IS_GREY),)
REPORT += --section Thresholds --text 'The central cube, segmented at each plausible threshold. \
          The row "used" is $(THRESHOLD). A method that cuts the flank of a peak is left out. \
          The spread is the range of a result over its mean.'
REPORT += --table $(OUT)/thresholds.csv --caption Results --result $(OUT)/spread.json --caption Spread
endif
endif
