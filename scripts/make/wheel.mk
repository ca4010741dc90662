# `make wheel` packs whorl_post. `make test-wheel` installs that wheel, and the last commit from
# its git URL, each into a fresh virtual environment, and reports on a run outside the checkout.

.PHONY: wheel test-wheel
wheel: python-tools
	$(VENV)/bin/python -m build --outdir $(BUILD)/wheel scripts

test-wheel: wheel $(BUILD)/whorl
	set -e; folder=$$(mktemp -d); trap 'rm -rf "$$folder"' EXIT; \
	$(MPI_ENVIRONMENT) $(BUILD)/whorl run inputs/demo.ini grid.n=16 time.end=1 \
		output.directory="$$folder/run"; \
	for source in '$(abspath $(BUILD))'/wheel/*.whl 'git+file://$(CURDIR)#subdirectory=scripts'; do \
		$(VENV)/bin/python -m venv --clear "$$folder/venv"; \
		"$$folder/venv/bin/pip" install --quiet "$$source"; \
		(cd "$$folder" && PYTHONPATH= venv/bin/whorl-post report run); \
	done
