# install and uninstall (PREFIX, DESTDIR), dist, demo, and docs, which rewrites docs/tools.md.

.PHONY: install uninstall dist demo docs

PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/.*MORPH_VERSION "\(.*\)"/\1/p' libmorph/core/version.h)
# Debian has another libmorph, so the loader knows ours by a longer name.
# The number rises when a program that is already built would break, as when a public struct grows.
SONAME := libmorphkit.so.1
SHARED_LIBRARY := $(BUILD)/lib/$(SONAME)
TOOL_NAMES := $(sort $(notdir $(TOOLS)))
PUBLIC_HEADERS = $(sort $(filter-out %_private.h %_internal.h %_template.h, \
                                     $(shell find libmorph solvers -name '*.h')))

# It is never unloaded, as the thread of core/waiting.c runs its code.
$(SHARED_LIBRARY): $(call objects,$(LIBRARY_SOURCES))
	@mkdir -p $(@D)
	@$(LINK) -shared -Wl,-soname,$(SONAME),-z,nodelete $^ $(LIBRARIES) $(LDLIBS) -o $@

# The shell gets the paths from its environment, so they may hold any character.
install uninstall: export prefix = $(if $(filter /% ~/%,$(firstword $(PREFIX))),,$(CURDIR)/)$(PREFIX:~/%=$(HOME)/%)
install uninstall: export root = $(DESTDIR)$(prefix)

# A pipeline includes the files beside it; a copy of an installed one falls back on these.
install: export relocate = s|^include \(.(dir .(lastword .(MAKEFILE_LIST)))\)\(.*\)|include \
    $$(firstword $$(wildcard \1\2) $(subst &,\&,$(prefix))/share/morphkit/pipelines/\2)|

define PKG_CONFIG_FILE
prefix=$(prefix)
libdir=$${prefix}/lib/morphkit
includedir=$${prefix}/include/morphkit
pipelines=$${prefix}/share/morphkit/pipelines

Name: Morphkit
Description: Properties of porous materials from tomography scans
Version: $(VERSION)
Cflags: -I"$${includedir}"
Libs: -L"$${libdir}" -Wl,-rpath,"$${libdir}" -lmorph -lm
Libs.private: -fopenmp $(LIBRARIES)
endef
install: export pkg_config_file = $(PKG_CONFIG_FILE)

OWN_FOLDERS := lib/morphkit include/morphkit share/morphkit share/doc/morphkit
MANUALS := share/man/man1
COMPLETIONS := share/bash-completion/completions

# $(call copy,FILES,FOLDER): keeps the files' relative paths.
copy = tar -c --mode=u=rwX,go=rX $1 | tar -x --no-same-owner --touch -C "$$root/$2"

install: all $(LIBRARY) $(SHARED_LIBRARY)
	@for folder in bin lib/pkgconfig $(MANUALS) $(COMPLETIONS) $(OWN_FOLDERS); do \
	    (umask 022 && mkdir -p "$$root/$$folder") || exit; done
	@install $(TOOLS) "$$root/bin"
	@install -m 644 $(LIBRARY) $(SHARED_LIBRARY) "$$root/lib/morphkit"
	@ln -sf $(SONAME) "$$root/lib/morphkit/libmorph.so"
	@umask 022; $(call copy,$(PUBLIC_HEADERS),include/morphkit)
	@umask 022; printf '#include "%s"\n' $(PUBLIC_HEADERS) >"$$root/include/morphkit/morphkit.h"
	@umask 022; printf '%s\n' "$$pkg_config_file" >"$$root/lib/pkgconfig/morphkit.pc"
	@umask 022; $(call copy,pipelines,share/morphkit)
	@sed -i "$$relocate" "$$root"/share/morphkit/pipelines/*.mk
	@umask 022; $(call copy,$(wildcard README.md) LICENSE docs,share/doc/morphkit)
	@umask 022; for tool in $(TOOL_NAMES); do \
	    $(BUILD)/bin/$$tool --describe man >"$$root/$(MANUALS)/$$tool.1" && \
	    $(BUILD)/bin/$$tool --describe bash >"$$root/$(COMPLETIONS)/$$tool" || exit; done
	@echo "Installed in $$root; the pipelines are in share/morphkit/pipelines"

uninstall:
	@for tool in $(TOOL_NAMES); do \
	    rm -f "$$root/bin/$$tool" "$$root/$(MANUALS)/$$tool.1" "$$root/$(COMPLETIONS)/$$tool" || exit; done
	@rm -f "$$root/lib/pkgconfig/morphkit.pc"
	@for folder in $(OWN_FOLDERS); do rm -rf "$$root/$$folder" || exit; done

ARCHIVE := $(BUILD)/morphkit-$(VERSION).tar.gz
dist:
	@mkdir -p $(BUILD)
	@$(if $(wildcard .git),git ls-files,find * .[!.]* -path build -prune -o -type f -print) >$(ARCHIVE).list
	@tar -czf $(ARCHIVE) --owner=0 --group=0 --transform 's|^|morphkit-$(VERSION)/|S' -T $(ARCHIVE).list
	@rm $(ARCHIVE).list
	@echo "Wrote $(ARCHIVE)"

# The study is a make of its own, which takes none of this one's jobs or settings.
demo: all
	@MAKEFLAGS= MORPH_BUILD='$(abspath $(BUILD))' make --no-print-directory -f pipelines/characterize.mk OUT=$(BUILD)/demo

REFERENCE ?= docs/tools.md
docs: all
	@{ printf '# Tools\n\nThis page is written by `make docs` from the option tables that also give `--help`.\n\n'; \
	   printf '| Tool | Job |\n|---|---|\n'; \
	   for tool in $(TOOL_NAMES); do \
	       $(BUILD)/bin/$$tool --help | sed -n '1s/\([^:]*\): \(.*\)/| [\1](#\1) | \2 |/p'; done; \
	   printf '\n## Shared options\n\nThe options about input belong to the tools that read a volume, and `--json` to those that print a result.\n\n'; \
	   $(BUILD)/bin/morph-info --describe markdown-shared; \
	   for tool in $(TOOL_NAMES); do $(BUILD)/bin/$$tool --describe markdown; done; \
	 } | sed '$$d' >'$(REFERENCE)'
