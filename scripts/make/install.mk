# `make install`, `make uninstall` and `make dist`.

PREFIX ?= /usr/local
PROGRAMS := whorl whorl-single
prefix = $(call typed_path,$(DESTDIR))$(call typed_path,$(PREFIX))
bindir = $(prefix)/bin
mandir = $(prefix)/share/man/man1
datadir = $(prefix)/share/whorl
# Laid out under datadir as they are here, so that the manual's links hold.
DATA_FOLDERS := docs/figures docs inputs jobs
DATA_FILES = README.md $(filter-out $(DATA_FOLDERS) docs/whorl.1,$(wildcard $(DATA_FOLDERS:%=%/*)))

.PHONY: install uninstall dist

install: all
	install -d '$(bindir)' '$(mandir)' $(DATA_FOLDERS:%='$(datadir)/%')
	install -m 755 $(PROGRAMS:%=$(BUILD)/%) '$(bindir)'
	sed 's/@VERSION@/$(VERSION)/' docs/whorl.1 > '$(mandir)/whorl.1'
	chmod 644 '$(mandir)/whorl.1'
	ln -sf whorl.1 '$(mandir)/whorl-single.1'
	@for file in $(wildcard $(DATA_FILES)); do install -m 644 $$file '$(datadir)'/$$file || exit; done

# Files that others have put beside ours stay.
uninstall:
	rm -f $(PROGRAMS:%='$(bindir)/%') $(PROGRAMS:%='$(mandir)/%.1')
	@rm -f $(DATA_FILES:%='$(datadir)/%')
	@rmdir $(DATA_FOLDERS:%='$(datadir)/%') '$(datadir)' 2>/dev/null || true

dist:
	@test -e .git || { echo 'make dist packs the last commit, so it needs a git clone' >&2; exit 1; }
	@git diff --quiet HEAD || echo 'make dist: changes that are not committed are left out' >&2
	@mkdir -p $(BUILD)
	git archive --prefix=whorl-$(VERSION)/ --output=$(BUILD)/whorl-$(VERSION).tar.gz HEAD
