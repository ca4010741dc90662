# `make gallery`: runs the commands of docs/gallery.md on one core, and redraws its pictures.
# A run that has finished is not repeated, and one that was stopped goes on.

GALLERY_RUNS ?= runs/gallery
GALLERY_FIGURES ?= docs/figures
# Names of cases in inputs/, such as "abc wake"; by default, all on the page.
GALLERY_CASES ?=

.PHONY: gallery
gallery: $(BUILD)/whorl
	$(MPI_ENVIRONMENT) PYTHONPATH=scripts $(VENV)/bin/python scripts/gallery/gallery.py $< \
		'$(GALLERY_RUNS)' '$(GALLERY_FIGURES)' $(GALLERY_CASES)
