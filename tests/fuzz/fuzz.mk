# make fuzz runs each target in tests/fuzz under libFuzzer and the sanitizers, for FUZZ_SECONDS of
# processor time. ONLY=word picks targets. Inputs that fail are left in build/fuzz.

.PHONY: fuzz fuzz-build fuzz-packages

FUZZ_SECONDS ?= 600
FUZZ := $(BUILD)/fuzz
FUZZ_CC := clang
FUZZ_FLAGS := $(LANGUAGE_FLAGS) -O1 -g1 -DMORPH_SANITIZE \
              -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
FUZZ_TARGETS := $(patsubst tests/fuzz/fuzz_%.c,$(FUZZ)/bin/%,$(call only,$(wildcard tests/fuzz/fuzz_*.c)))
FUZZ_SOURCES := $(wildcard $(addprefix libmorph/,core/*.c volume/*.c formats/*.c text/*.c)) \
                libmorph/image/crop.c libmorph/image/slices.c \
                tools/cli/options.c tools/cli/values.c tests/fuzz/driver.c

fuzz-packages: packages
	@.ci/packages add clang libclang-rt-dev libomp-dev

$(FUZZ)/obj/%.o: %.c | fuzz-packages
	@mkdir -p $(@D)
	@echo "  CC  $< (for fuzzing)"
	@$(FUZZ_CC) $(FUZZ_FLAGS) $(OPTIONAL_FLAGS) -fsanitize=fuzzer-no-link -MMD -MP -c $< -o $@

$(OPTIONAL_SOURCES:%.c=$(FUZZ)/obj/%.o): $(OPTIONAL)

$(FUZZ)/bin/%: $(FUZZ)/obj/tests/fuzz/fuzz_%.o $(FUZZ_SOURCES:%.c=$(FUZZ)/obj/%.o)
	@mkdir -p $(@D)
	@$(FUZZ_CC) $(FUZZ_FLAGS) -fsanitize=fuzzer -Wl,--wrap=morph_memory_require $^ \
	    $(LIBRARIES) -o $@

$(FUZZ)/bin/containers: $(FUZZ)/obj/tests/libmorph/formats/support_zeiss.o

TEXT_FUZZ_SOURCES := $(wildcard $(addprefix libmorph/,core/*.c volume/*.c text/*.c result/*.c statistics/*.c) \
                     $(addprefix solvers/,engines/slab/*.c wall/*.c pyrolysis/*.c)) tests/fuzz/texts.c

$(FUZZ)/bin/case $(FUZZ)/bin/table: $(FUZZ)/bin/%: $(FUZZ)/obj/tests/fuzz/fuzz_%.o \
                                    $(TEXT_FUZZ_SOURCES:%.c=$(FUZZ)/obj/%.o)
	@mkdir -p $(@D)
	@$(FUZZ_CC) $(FUZZ_FLAGS) -fsanitize=fuzzer $^ $(LIBRARIES) -o $@ \
	    -Wl,--wrap=morph_text_read,--wrap=morph_case_finish,--wrap=morph_pool_allocate

fuzz-build: $(FUZZ_TARGETS)

fuzz: fuzz-build $(BUILD)/bin/morph-convert
	@MORPH_BUILD='$(abspath $(BUILD))' tests/fuzz/run.sh $(FUZZ_SECONDS) $(notdir $(FUZZ_TARGETS))

-include $(shell find $(FUZZ)/obj -name '*.d' 2>/dev/null)
