# A file, a store, a folder of slices or of scans, or a pattern such as 'grey_*.tif'.
# With none, a sample is generated.
SCAN ?=
# A folder of scans, when they are 2D pictures that would pass for the slices of one.
SCANS ?=
# The voxel size, such as 1.3um, if the file does not give it.
VOXEL ?=
# The array of an HDF5, MATLAB or Zarr file, or the series of a DICOM folder, if there are several.
DATASET ?=
# Other options for reading, such as --raw 500x500x800:u16 or --pore 255.
READ ?=
# A volume that is non-zero in the sample; or the value, or the label, of what surrounds the sample.
MASK ?=
OUTSIDE ?=
# yes finds a core or a slab that does not fill the box, unless MASK or OUTSIDE tells where it is.
FIND_SAMPLE ?= no
# X0:X1,Y0:Y1,Z0:Z1, or the side of a central cube, or `inscribed` for the largest box in the sample.
CROP ?=
# Turns in degrees, such as z=12.5 x=-3.
ROTATE ?=
# Other options of morph-resample, such as --cubic.
RESAMPLE ?=
# Voxels along each edge that become one.
BINNING ?=
# yes removes rings, evens out the brightness, or removes noise, in a grey scan.
RINGS ?= no
FLATTEN ?= no
DENOISE ?= no
# Other options of morph-filter, such as --median 1.
FILTER ?=
# How a grey scan is segmented: a method of morph-segment, or a grey level.
THRESHOLD ?= otsu
# yes grows the phases from sure seeds, for blurred scans of three phases or more.
GROW ?= no
# Other options of morph-segment, such as --bright-pores.
SEGMENT ?=
include $(dir $(lastword $(MAKEFILE_LIST)))study.mk

# What the pipelines that start from scans include. Before that, they set
#   SAMPLES   the porosity of each generated sample
#   SAMPLE    a command that writes one such sample, of porosity $(SAMPLES)
# For one scan this gives
#   $(OUT)/scan.nrrd, labels.nrrd, SCAN_NAME, SCAN_IS_GREY, and SCAN_REPORT, a section on them
#   $(call segment,T)   morph-segment with a method or a grey level
#   $(call centre,N)    morph-crop to the central cube of side N, or as much of it as there is
#   $(call inner,N)     the same within the sample, and $(call resegment,T), which keeps its outside
#   SCAN_PRISMS         the axes along which the sample has an even cross-section
#   SCAN_OUTSIDE        not empty if some of the box is outside the sample
# The last four are for recipes that need $(OUT)/extent.json.
# For several, the pipeline runs once for each, and this gives
#   SCAN_FOLDERS, their studies; SCAN_REPORTS; and SCAN_LINKS, a section that links to those

scans.read = $(if $(VOXEL),--voxel $(call quote,$(VOXEL)))$(if $(DATASET), --dataset=$(call quote,$(DATASET))) $(READ)
scans.folder := $(if $(SCANS),$(SCANS),$(if $(SCAN),$(if $(call study.ask,holds_scans $(call quote,$(SCAN))),$(SCAN))))
scans.list = $(call study.ask,scans $(call quote,$(scans.folder)) $(OUT) $1)

ifneq ($(scans.folder),)
scans.names := $(call scans.list)
scans.one = SCANS= SCAN=$(call quote,$(call scans.list,$*))
SCAN_NAME := $(scans.folder)
else ifneq ($(SCAN),)
SCAN_IS_GREY := $(call study.ask,is_grey $(OUT) $(call quote,$(SCAN)) $(scans.read))
SCAN_NAME := $(shell basename -- $(call quote,$(SCAN)))
else
scans.names := $(if $(word 2,$(SAMPLES)),$(SAMPLES))
scans.one = SAMPLES=$*
SCAN_IS_GREY := yes
SCAN_NAME := $(if $(scans.names),generated samples,a generated sample)
endif

SCAN_FOLDERS := $(scans.names:%=$(OUT)/scans/%)
SCAN_REPORTS := $(SCAN_FOLDERS:=/report.html)
SCAN_LINKS := --section 'The report of each scan' \
    $(foreach name,$(scans.names),--link scans/$(name)/report.html --caption $(name))

$(SCAN_REPORTS): $(OUT)/scans/%/report.html:
	+@$(study.remember)study_parent=$(OUT) study_counting= $(MAKE) -f $(study.file) OUT=$(@D) $(scans.one)

scans.number = $(filter $(addsuffix %,$(study.digits) - .),$1)
scans.on = $(if $(filter-out no yes,$($1))$(word 2,$($1)),$(error $1 is '$($1)'; give yes or no),$(filter yes,$($1)))
segment = $(strip morph-segment $(if $(call scans.number,$1),--threshold,--method) $1 $(if $(call scans.on,GROW),--grow))$(if $(SEGMENT), $(SEGMENT))
centre = morph-crop --center $(call study.ask,box $1 $(OUT)/scan.nrrd)

scans.sample = $(call study.ask,sample $(OUT)/extent.json)
SCAN_OUTSIDE = $(filter outside,$(scans.sample))
SCAN_PRISMS = $(filter x y z,$(scans.sample))
inner = $(if $(SCAN_OUTSIDE),morph-crop --inscribed --center $1 --fit,$(call centre,$1))
resegment = $(call segment,$1)$(if $(SCAN_OUTSIDE), --mask $(OUT)/labels.nrrd)

# Labels carry their outside along. For a grey scan it takes the same steps beside it, as a mask.
scans.given = $(if $(MASK),--mask $(call input,$(MASK))) $(if $(OUTSIDE),--outside $(call quote,$(OUTSIDE)))
scans.inscribed := $(filter inscribed,$(CROP))
scans.mask := $(and $(MASK)$(OUTSIDE),$(SCAN_IS_GREY),$(if $(scans.inscribed),,$(OUT)/mask.nrrd))
scans.masked := $(if $(scans.mask),--mask $(scans.mask))
scans.find := $(if $(MASK)$(OUTSIDE)$(scans.inscribed),,$(if $(call scans.on,FIND_SAMPLE),--find-sample))

scans.crop = $(if $(scans.inscribed),--inscribed,$(if $(findstring :,$(CROP)),--box,--center) $(CROP))
scans.cut = $(if $(CROP),morph-crop $(scans.crop),morph-convert)
scans.from = $(if $(SCAN),$1 $(call input,$(SCAN)),$(SAMPLE) | $1)
scans.first = $(scans.cut) $(strip $(scans.read))$(if $(scans.mask),, $(scans.given))
scans.moves = $(if $(ROTATE)$(RESAMPLE),| morph-resample $(ROTATE:%=--rotate %) $(RESAMPLE)) \
    $(if $(filter-out 1,$(BINNING)),| morph-bin --factor $(BINNING))
scans.filters := $(strip $(if $(call scans.on,RINGS),--rings) $(if $(call scans.on,FLATTEN),--flatten) \
    $(if $(call scans.on,DENOISE),--denoise))
scans.rest = $(strip $(scans.moves) \
    $(if $(scans.filters)$(FILTER),| morph-filter $(scans.masked) $(scans.filters) $(FILTER)))

$(OUT)/mask.nrrd:
	$(call run,$(call scans.from,morph-segment -q --threshold 1e300 --nan pore $(scans.read) $(scans.given)) \
	    | $(scans.cut) $(scans.moves) >$@)

$(OUT)/scan.nrrd: $(scans.mask)
	$(call run,$(call scans.from,$(scans.first)) $(scans.rest) >$@)

# Labels are kept as they are, unless a grey level is given.
scans.label = $(if $(SCAN_IS_GREY)$(call scans.number,$(THRESHOLD)),$(call segment,$(THRESHOLD)),$(if $(scans.find),morph-segment --pore pore,morph-convert))
$(OUT)/labels.nrrd: $(OUT)/scan.nrrd
	$(call run,$(scans.label) $(strip $(scans.find) $(scans.masked) $<) -o $@)

$(OUT)/extent.json: $(OUT)/labels.nrrd
	$(call run,morph-porosity $< -o $@)

$(OUT)/info.json: $(OUT)/labels.nrrd
	$(call run,morph-info $< -o $@)

$(OUT)/slices.png: $(OUT)/labels.nrrd
	$(call run,morph-view $(if $(SCAN_IS_GREY),$(OUT)/scan.nrrd --outline) $< -o $@)

$(OUT)/histogram.csv: $(OUT)/histogram.json ;
$(OUT)/histogram.json: $(OUT)/scan.nrrd $(OUT)/extent.json
	$(call run,morph-porosity --histogram$(if $(SCAN_OUTSIDE), --mask $(OUT)/labels.nrrd) $(filter --bright-pores,$(SEGMENT)) --curve $(call also,$(OUT)/histogram.csv) $< -o $@)

scans.steps := $(strip $(if $(CROP),cropped;) $(if $(ROTATE)$(RESAMPLE),resampled;) \
    $(if $(filter-out 1,$(BINNING)),binned;) $(if $(call scans.on,RINGS),cleared of rings;) \
    $(if $(call scans.on,FLATTEN),evened in brightness;) $(if $(call scans.on,DENOISE),denoised;) \
    $(if $(FILTER),filtered;) $(if $(MASK)$(OUTSIDE),masked;) $(if $(scans.find),searched for the sample;) \
    $(if $(SCAN_IS_GREY),segmented by $(if $(call scans.on,GROW),growing seeds,a threshold),taken as labels))
SCAN_REPORT := --section Scan --text 'What was done to the scan: $(scans.steps).' --picture $(OUT)/slices.png \
    --caption 'Middle slices$(if $(SCAN_IS_GREY), with the outline of the solid)' \
    --result $(OUT)/info.json --caption Volume --only size,voxel_size,threshold,sample
ifneq ($(SCAN_IS_GREY),)
SCAN_REPORT += --plot $(OUT)/histogram.csv --caption Histogram --x 'grey=grey value' --y voxels \
    --log y --style bars --mark threshold
endif
