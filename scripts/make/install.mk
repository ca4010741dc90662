# `make install`, `make uninstall` and `make dist`.

PREFIX ?= /usr/local
PROGRAMS := whorl whorl-single
prefix = $(call typed_path,$(DESTDIR))$(call typed_path,$(PREFIX))
bindir = $(prefix)/bin
libdir = $(prefix)/lib
includedir = $(prefix)/include
mandir = $(prefix)/share/man/man1
datadir = $(prefix)/share/whorl
# Laid out under datadir as they are here, so that the manual's links hold.
DATA_FOLDERS := docs/figures/gallery docs/figures docs inputs jobs scripts/examples scripts
DATA_FILES = README.md CITATION.cff $(filter-out $(DATA_FOLDERS) docs/whorl.1 %/__pycache__, \
	$(wildcard $(addsuffix /*,$(filter-out scripts,$(DATA_FOLDERS)))))

.PHONY: install uninstall dist

install: all
	install -d '$(bindir)' '$(mandir)' $(DATA_FOLDERS:%='$(datadir)/%')
	install -m 755 $(PROGRAMS:%=$(BUILD)/%) '$(bindir)'
	install -d '$(includedir)' '$(libdir)/pkgconfig'
	install -m 644 src/include/whorl.h '$(includedir)'
	@set -e; for name in $(PROGRAMS); do \
		test -e $(BUILD)/lib$$name.so || continue; \
		install -m 755 $(BUILD)/lib$$name.so '$(libdir)'/lib$$name.so.$(ABI); \
		ln -sf lib$$name.so.$(ABI) '$(libdir)'/lib$$name.so; \
		sed -e 's|@PREFIX@|$(call typed_path,$(PREFIX))|; s/@VERSION@/$(VERSION)/' \
			-e "s/@NAME@/$$name/" scripts/make/whorl.pc.in > '$(libdir)'/pkgconfig/$$name.pc; \
		chmod 644 '$(libdir)'/pkgconfig/$$name.pc; \
	done
	sed 's/@VERSION@/$(VERSION)/' docs/whorl.1 > '$(mandir)/whorl.1'
	chmod 644 '$(mandir)/whorl.1'
	ln -sf whorl.1 '$(mandir)/whorl-single.1'
	@for file in $(wildcard $(DATA_FILES)); do install -m 644 $$file '$(datadir)'/$$file || exit; done

# Files that others have put beside ours stay.
uninstall:
	rm -f $(PROGRAMS:%='$(bindir)/%') $(PROGRAMS:%='$(mandir)/%.1')
	rm -f '$(includedir)/whorl.h' $(PROGRAMS:%='$(libdir)/pkgconfig/%.pc') \
		$(PROGRAMS:%='$(libdir)/lib%.so') $(PROGRAMS:%='$(libdir)/lib%.so.$(ABI)')
	@rm -f $(DATA_FILES:%='$(datadir)/%')
	@rmdir $(DATA_FOLDERS:%='$(datadir)/%') '$(datadir)' 2>/dev/null || true

dist:
	@test -e .git || { echo 'make dist packs the last commit, so it needs a git clone' >&2; exit 1; }
	@git diff --quiet HEAD || echo 'make dist: changes that are not committed are left out' >&2
	@mkdir -p $(BUILD)
	git archive --prefix=whorl-$(VERSION)/ --output=$(BUILD)/whorl-$(VERSION).tar.gz HEAD
