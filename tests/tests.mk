# Tests, validations, benchmarks and linters. ONLY=word keeps the files whose path holds the word.

.PHONY: test test-packages validate bench lint lint-packages lint-format lint-scripts format

only = $(if $(ONLY),$(foreach file,$(1),$(if $(findstring $(ONLY),$(file)),$(file))),$(1))

UNIT_SUITES := $(sort $(shell find tests -name 'test_*.c'))
UNIT_SUPPORT := $(wildcard tests/harness/*.c) $(shell find tests -name 'support_*.c')
UNIT := $(BUILD)/tests/unit
RUN := MORPH_BUILD='$(abspath $(BUILD))' MORPH_SANITIZE='$(SANITIZE)' tests/harness/run

test-packages: packages
	@CC='$(CC)' CPPFLAGS='$(CPPFLAGS)' .ci/packages check test

$(call objects,$(UNIT_SUITES) $(UNIT_SUPPORT)): | test-packages
$(call objects,$(UNIT_SUITES)): ALL_CFLAGS += -O1

# The wrapper is that of tests/solvers/sweep/test_spoiled.c.
$(UNIT): $(call objects,$(UNIT_SUITES) $(UNIT_SUPPORT)) $(CLI) $(LIBRARY)
	@mkdir -p $(@D)
	@$(LINK) -Wl,--wrap=morph_iterate $^ $(LIBRARIES) -lcunit $(LDLIBS) -o $@

test: all $(UNIT)
	@$(RUN) $(call only,$(wildcard tests/shell/*.sh) $(UNIT_SUITES))

# A C file in tests/bench or tests/validation is a program for the scripts beside it.
PROGRAM_SOURCES := $(wildcard tests/bench/*.c tests/validation/*.c)
PROGRAMS := $(PROGRAM_SOURCES:%.c=$(BUILD)/%)
$(PROGRAMS): $(BUILD)/%: $(BUILD)/obj/%.o $(LIBRARY)
	@mkdir -p $(@D)
	@$(LINK) $(filter %.o,$^) $(LIBRARY) $(LIBRARIES) $(LDLIBS) -o $@

$(BUILD)/tests/validation/sweep: $(call objects,$(wildcard tests/solvers/sweep/support_*.c))
$(filter $(BUILD)/tests/validation/smooth_%,$(PROGRAMS)): $(call objects,$(wildcard tests/solvers/smooth/support_*.c))
$(BUILD)/tests/validation/smooth_flow: $(call objects,tests/solvers/flow/support_channels.c)
$(BUILD)/tests/bench/kernel_rates: LDLIBS += -Wl,--wrap=morph_iterate
$(BUILD)/tests/validation/samples: LDLIBS += -lcunit
$(BUILD)/tests/validation/samples: $(call objects,tests/harness/unit.c tests/libmorph/image/support_volumes.c tests/libmorph/sample/support_scans.c)

validate: all $(PROGRAMS)
	@$(RUN) --serial $(call only,$(wildcard tests/validation/*.sh))

bench: all $(PROGRAMS)
	@$(RUN) --serial $(call only,$(wildcard tests/bench/*.sh))

C_FILES := $(sort $(shell find libmorph solvers tools tests -name '*.[ch]'))
# The analyzer's default search depth would take most of the time that CI has.
TIDY_FLAGS := -Xclang -analyzer-config -Xclang max-nodes=15000
TIDY_STAMPS := $(patsubst %.c,$(BUILD)/tidy/%.ok,$(call only,$(filter %.c,$(C_FILES))))

lint: lint-format lint-scripts $(TIDY_STAMPS)

lint-packages: packages
	@.ci/packages check lint

lint-format: lint-packages
	@clang-format --dry-run --Werror $(or $(strip $(call only,$(C_FILES))),/dev/null)

lint-scripts: lint-packages
	@MORPH_BUILD='$(abspath $(BUILD))' .ci/lint-scripts

$(BUILD)/tidy/%.ok: %.c .clang-tidy | lint-packages $(OPTIONAL)
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(LANGUAGE_FLAGS) $(OPTIONAL_FLAGS) $(TIDY_FLAGS) \
	    >$@.log 2>&1 || { cat $@.log; exit 1; }
	@mv $@.log $@

format:
	@clang-format -i $(call only,$(C_FILES))
