# make             build the tools into build/bin
# make setup       install the Debian or Ubuntu packages that the build and the tests need
# make MPI=1       also the solvers over MPI, into build/mpi/bin; `make setup MPI=1` installs it
# make demo        run the main job on a generated sample
# make test        unit and shell tests; ONLY=word picks files, SANITIZE=1 adds the sanitizers
# make lint        format and static checks; `make format` rewrites the layout
# make validate    long checks against published values and other programs
# make bench       speed and memory beside other programs
# make fuzz        fuzz the parsers
# make install     into PREFIX (default /usr/local); also uninstall and dist

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
.SUFFIXES:
.PHONY: all setup packages clean

ifeq ($(MAKELEVEL)$(filter -j%,$(MAKEFLAGS))$(filter clean,$(MAKECMDGOALS)),0)
MAKEFLAGS += -j$(shell nproc)
endif

BUILD ?= build$(if $(SANITIZE),/sanitize)

ifdef SANITIZE
CFLAGS ?= -O1 -g1
SANITIZERS := -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all \
              -fno-omit-frame-pointer -DMORPH_SANITIZE
endif
CFLAGS ?= -O3 -g1
LANGUAGE_FLAGS := -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -I. -fopenmp -Wall -Wextra \
                  -Wno-psabi -Wshadow -Wstrict-prototypes -Wmissing-prototypes
ALL_CFLAGS = $(LANGUAGE_FLAGS) -fno-math-errno -fno-trapping-math -ffp-contract=off -fPIC \
             -fno-semantic-interposition $(if $(WERROR),-Werror) $(SANITIZERS) $(CPPFLAGS) $(CFLAGS)
# GCC 12 for ARM64 crashes when it vectorizes some loops that gather fmin or fmax.
ifeq ($(shell printf '__aarch64__ __GNUC__' | $(CC) -E -P - 2>/dev/null),1 12)
ALL_CFLAGS += -fno-builtin-fmin -fno-builtin-fmax -fno-builtin-fminf -fno-builtin-fmaxf
endif
LIBRARIES := -ltiff -lpng -lz -lfftw3f -lfftw3 -ljansson -ldl -lm
LINK_FLAGS = -fopenmp $(SANITIZERS) $(LDFLAGS) -Wl,--as-needed
LINK = $(CC) $(LINK_FLAGS)

LIBRARY_SOURCES := $(sort $(shell find libmorph solvers -name '*.c'))
CLI_SOURCES := $(wildcard tools/cli/*.c)
TOOL_SOURCES := $(wildcard tools/*.c)
TOOLS := $(TOOL_SOURCES:tools/%.c=$(BUILD)/bin/%)
LIBRARY := $(BUILD)/lib/libmorph.a
CLI := $(BUILD)/lib/libcli.a

objects = $(1:%.c=$(BUILD)/obj/%.o)

all: $(TOOLS)

setup:
	@.ci/packages install $(PACKAGE_GROUPS)

# Everything that compiles waits for this, so `make setup test` is safe in parallel.
PACKAGE_GROUPS = build formats test $(if $(MPI),mpi)
packages: $(filter setup,$(MAKECMDGOALS))
	@CC='$(CC)' CPPFLAGS='$(CPPFLAGS)' .ci/packages check build $(if $(MPI),mpi)

# The libraries that are loaded on demand. The file changes only when they do, and then what
# names one of their macros is built again.
OPTIONAL := $(BUILD)/obj/optional.flags
OPTIONAL_SOURCES := $(shell grep -rlE --include='*.c' 'MORPH_LIB[A-Z0-9]+\b' libmorph tests)
OPTIONAL_FLAGS = $(if $(filter $<,$(OPTIONAL_SOURCES)),$(strip $(file <$(OPTIONAL))))
$(call objects,$(OPTIONAL_SOURCES)): $(OPTIONAL)
$(OPTIONAL): packages
	@mkdir -p $(@D)
	@flags=$$(CC='$(CC)' CPPFLAGS='$(CPPFLAGS)' WITHOUT='$(WITHOUT)' .ci/optional) && \
	    { [ -e $@ ] && [ "$$flags" = "$$(cat $@)" ] || echo "$$flags" >$@; }

$(BUILD)/obj/%.o: %.c | packages
	@mkdir -p $(@D)
	@echo "  CC  $<"
	@$(CC) $(ALL_CFLAGS) $(OPTIONAL_FLAGS) -MMD -MP -c $< -o $@

$(LIBRARY): $(call objects,$(LIBRARY_SOURCES))
$(CLI): $(call objects,$(CLI_SOURCES))
$(LIBRARY) $(CLI):
	@mkdir -p $(@D)
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/bin/%: $(BUILD)/obj/tools/%.o $(CLI) $(LIBRARY)
	@mkdir -p $(@D)
	@$(LINK) $^ $(LIBRARIES) $(LDLIBS) -o $@

clean:
	rm -rf build

include $(wildcard tools/*.mk tests/*.mk tests/fuzz/*.mk)
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
