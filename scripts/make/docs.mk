# `make case-reference` rewrites the end of docs/keys.md from the table in src/case/keys.c.
# `make docs` builds the manual as a site, in $(BUILD)/site.

.PHONY: case-reference docs
case-reference: $(BUILD)/whorl
	sed '/^<!-- The rest is written by/q' docs/keys.md > $(BUILD)/keys.md
	$< --help=markdown >> $(BUILD)/keys.md
	cp $(BUILD)/keys.md docs/keys.md

docs:
	@$(VENV)/bin/python -c 'import material, mkdocstrings_handlers.python' 2>/dev/null || { echo \
		'Missing: MkDocs in $(VENV). Run "make deps docs", or see docs/install.md.' >&2; exit 1; }
	$(VENV)/bin/python scripts/docs/gather.py $(BUILD)/manual
	$(VENV)/bin/python -m mkdocs build --config-file $(BUILD)/manual/mkdocs.yml --site-dir ../site
