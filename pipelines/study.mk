# What every pipeline includes, after its settings. docs/studies.md shows how to write one.
#
#   $(call run,COMMAND)  the recipe of a step: runs when COMMAND or a prerequisite has changed
#   $(call input,PATH)   in COMMAND, a user's file, folder or pattern: quoted, and watched for changes
#   $(call also,FILE)    in COMMAND, a file that the step writes beside its target
#   $(call quote,TEXT)   TEXT as one word for the shell
#   TITLE, REPORT        the title of $(OUT)/report.html, and morph-report's options for it
#   PIPELINES            the folder of this file

ifeq ($(filter extra-prereqs,$(.FEATURES)),)
$(error the pipelines need GNU Make 4.3 or later, and this is $(MAKE_VERSION))
endif

PIPELINES := $(patsubst %/,%,$(dir $(lastword $(MAKEFILE_LIST))))
study.file := $(firstword $(MAKEFILE_LIST))
study.helper := bash $(PIPELINES)/study.sh
study.flags := $(firstword -$(MAKEFLAGS))
study.space := $(subst -, ,-)
study.comma := ,
quote = '$(subst ','\'',$1)'

# What the helper prints; Make stops if it fails.
study.ask = $(shell $(study.helper) $1)$(if $(filter 0,$(.SHELLSTATUS)),,$(error cannot go on))

# Settings on the command line are literal, so a file name may hold a dollar sign.
study.given := $(sort $(foreach v,$(.VARIABLES),$(if $(findstring command line,$(origin $v)),$v)))
$(foreach v,$(study.given),$(eval override $v := $$(value $v)))
study.settings := $(foreach v,$(filter-out LAUNCH THREADS,$(study.given)),$(call quote,$v=$($v)))

study.version := $(call study.ask,start '$(MAKEFILE_LIST)' $(study.settings))
OUT ?= $(basename $(notdir $(study.file)))-study
override OUT := $(call study.ask,alias $(call quote,$(OUT)))
TITLE ?= $(basename $(notdir $(study.file)))

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DEFAULT_GOAL := report
.PHONY: report help FORCE
.DELETE_ON_ERROR:
.SECONDARY:
.SECONDEXPANSION:
# Make visits every recipe, and `run` expands to nothing when its step is done.
.EXTRA_PREREQS := FORCE

input = $(call study.watch,$(call study.ask,fingerprint $(call quote,$1) $(OUT)))$(call quote,$(study.dot)$1)
# A path that starts with a dash would pass for an option.
study.dot = $(if $(filter -%,$(firstword $1)),./)
study.watch = $(eval study.inputs.$@ += $1)
also = $(eval study.outputs.$@ += $1)$1
run = $(call study.step,$(subst $(study.space)<comma>,$(study.comma),$1 $(study.after_commas)))

# Make splits the argument of `run` at commas; this puts it together again.
study.digits := 0 1 2 3 4 5 6 7 8 9
study.numbers := $(filter-out 0 1,$(study.digits)) $(foreach n,1 2 3 4,$(addprefix $n,$(study.digits)))
study.after_commas = $(foreach n,$(study.numbers),$(if $(value $n),<comma>$($n)))

# A step is done if its files exist, no prerequisite is newer, and its record holds its signature.
study.files = $@ $(study.outputs.$@)
study.signature = $(study.version)$(study.inputs.$@) $1
study.differ = $(subst x$1,,x$2)$(subst x$2,,x$1)
study.stale = $(or $(filter-out $(wildcard $(study.files)),$(study.files)),$(study.newer), \
                   $(call study.differ,$(study.signature),$(file <$(@D)/.$(@F).step)))

# Under -n and -q, Make takes every target with a recipe for new, so ask the files themselves.
study.dry := $(findstring n,$(study.flags))$(findstring q,$(study.flags))
study.newer = $(or $(findstring B,$(study.flags)),$(if $(study.dry),$(study.would_be_newer),$?))
study.would_be_newer = $(filter $(study.planned),$^)$(if $^,$(shell find $^ -newer $@ 2>&1))

study.step = $(study.remember)$(if $(study.stale),$(study.launch))
study.remember = $(strip $(foreach file,$(study.files),$(eval study.history.$(file) := $(study.ancestors) $@)))
study.ancestors = $(foreach file,$^,$(study.history.$(file)))
study.silence := $(if $(findstring s,$(study.flags)),>/dev/null )
study.launch = $(if $(study.dry),$(eval study.planned += $(study.files))$(study.mark)$1,@$(study.progress) \
    $(study.silence)$(study.helper) step \
    $(call quote,$1) $(call quote,$(study.signature)) '$(filter -j%,$(MFLAGS))' \
    $(call quote,$(THREADS)) $(call quote,$(LAUNCH)) $(OUT) $(study.files))

# Before its first step, Make counts the steps to come in a dry run. The report's two are not shown.
study.shown = $(filter-out $(OUT)/report.html $(OUT)/commands.sh,$@)
study.mark = $(if $(study_counting),$(if $(study.shown),<step>))
study.total = $(eval study.total := $(shell $(study.helper) count $(MAKE) $(addprefix -,$(findstring B,$(study.flags))) \
    $(filter -I%,$(MFLAGS)) -f $(study.file) $(study.settings) $(MAKECMDGOALS)))$(study.total)
study.number = $(eval study.started += .)$(words $(study.started))
study.progress = $(if $(study.silence),MORPH_PROGRESS=none,$(if $(study.shown),study_step=$(study.number)/$(study.total)))

report: $(OUT)/report.html

$(OUT)/commands.sh: $$(filter $$(OUT)/%,$$(REPORT))
	$(call run,$(study.helper) journal $(study.file) $(study.settings) -- $(study.ancestors) >$@)

$(OUT)/report.html: $(OUT)/commands.sh
	$(call run,morph-report --title $(call quote,$(TITLE)) $(REPORT) --commands $< --summary -o $@)

help:
	@sed -sn '1,/^include/{/^include/!p}' $(filter-out %/study.mk study.mk,$(MAKEFILE_LIST))
	@printf '# %s\n%s\n' 'The folder of the study.' 'OUT = $(OUT)' \
	    'Runs each step elsewhere: srun, mpirun, or a whole command.' 'LAUNCH =' \
	    'Threads of each step, or all; if empty, the cores are shared among the -j jobs.' 'THREADS =$(THREADS:%= %)'
