# `make test-paraview`: opens snapshots.xdmf with ParaView's own readers.

# A Python that can import paraview; Debian's package is python3-paraview.
PVPYTHON ?= /usr/bin/python3

.PHONY: test-paraview
test-paraview: python-tools all
	@$(PVPYTHON) -c 'import paraview' 2>/dev/null || { echo 'make: $(PVPYTHON) cannot import' \
		'paraview; run "make deps test-paraview", or set PVPYTHON' >&2; exit 2; }
	PVPYTHON='$(PVPYTHON)' $(PYTEST) --tb=short tests/paraview/readers.py
