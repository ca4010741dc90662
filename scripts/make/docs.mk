# `make case-reference` rewrites the end of docs/case-file.md from the table in src/case/keys.c.

.PHONY: case-reference
case-reference: $(BUILD)/whorl
	sed '/^<!-- The rest is written by/q' docs/case-file.md > $(BUILD)/case-file.md
	$< --help=markdown >> $(BUILD)/case-file.md
	cp $(BUILD)/case-file.md docs/case-file.md
