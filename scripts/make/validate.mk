# `make validate`: long runs against published results; see docs/validation.md.
# Each study also runs alone, and continues where it was stopped.

REFERENCE ?= reference
VALIDATE_RUNS ?= runs/validation
VALIDATE_RANKS ?= $(CORES)
VALIDATE_FIGURES ?= docs/figures
# Further section.key=value for every run.
VALIDATE_KEYS ?=

VALIDATE_PYTHON = PYTHONPATH=scripts $(VENV)/bin/python
# $(call validate_run,PROGRAM,CASE,KEYS): runs into a folder named after the target.
validate_folder = '$(VALIDATE_RUNS)/$(@:validate-%=%)'
validate_run = $(MPI_ENVIRONMENT) $(MPIRUN) -n $(VALIDATE_RANKS) $1 run scripts/validation/$2.ini \
	output.directory=$(validate_folder) $3 $(VALIDATE_KEYS)

# A published file is looked for before the long run.
require_reference = @test -f '$(REFERENCE)/$1' || { echo 'make: $@ needs $(REFERENCE)/$1;' \
	'docs/validation.md says where to get it, and REFERENCE=FOLDER says where it is' >&2; exit 2; }

# $(call validate_les,STUDY,FILE,CASE): each model runs into a folder of its own.
define validate_les
$(call require_reference,$2)
for model in smagorinsky dynamic spectral none; do \
	$(MPI_ENVIRONMENT) $(MPIRUN) -n $(VALIDATE_RANKS) $< run $3 les.model=$$model \
	output.directory=$(validate_folder)/$$model $(VALIDATE_KEYS) || exit; done
$(VALIDATE_PYTHON) scripts/validation/les.py $1 $(validate_folder) '$(REFERENCE)/$2'
endef

# $(call validate_taylor_green,STUDY,FILE,KEYS)
define validate_taylor_green
$(call require_reference,$2)
$(call validate_run,$<,taylor-green,$3)
$(VALIDATE_PYTHON) scripts/validation/taylor_green.py $1 $(validate_folder) '$(REFERENCE)/$2'
endef

STUDIES := validate-re100 validate-re400 validate-re1600 validate-re1600-single \
	validate-re1600-cycled validate-re1600-16-bits \
	validate-forced validate-shear validate-les-grid validate-les-taylor-green \
	validate-wake validate-focuss validate-dynamo validate-plane validate-particles validate-step
.PHONY: validate validate-figures $(STUDIES)
validate: $(STUDIES)
$(STUDIES) validate-figures: | python-tools

validate-re100 validate-re400: validate-re%: $(BUILD)/whorl
	$(call validate_taylor_green,brachet,Brachet_1983_$*.txt,grid.n=128 fluid.viscosity=1/$* time.dt=0.008)

validate-re1600: $(BUILD)/whorl
	$(call validate_taylor_green,van-rees,spectral_Re1600_512.gdiag)

validate-re1600-single: $(BUILD)/whorl-single
	$(call validate_taylor_green,van-rees,spectral_Re1600_512.gdiag)

CYCLED_KEYS := grid.n=200 grid.dealias=cycled-shift time.dt=default
validate-re1600-cycled: $(BUILD)/whorl
	$(call validate_taylor_green,van-rees,spectral_Re1600_512.gdiag,$(CYCLED_KEYS))

validate-re1600-16-bits: $(BUILD)/whorl validate-re1600-cycled
	$(call validate_taylor_green,van-rees,spectral_Re1600_512.gdiag,$(CYCLED_KEYS) run.exchange_bits=16)
	$(VALIDATE_PYTHON) scripts/validation/taylor_green.py same-steps $(validate_folder) \
		'$(VALIDATE_RUNS)/re1600-cycled'

validate-step: $(BUILD)/whorl $(BUILD)/whorl-single
	$(MPI_ENVIRONMENT) $(VALIDATE_PYTHON) scripts/validation/step_sweep.py $(BUILD) $(validate_folder)

validate-forced: $(BUILD)/whorl
	$(call validate_run,$<,forced)
	$(VALIDATE_PYTHON) scripts/validation/forced.py $(validate_folder)

validate-shear: $(BUILD)/whorl
	$(call validate_run,$<,shear)
	$(VALIDATE_PYTHON) scripts/validation/shear.py $(validate_folder)

validate-dynamo: $(BUILD)/whorl
	$(call validate_run,$<,abc-dynamo)
	$(VALIDATE_PYTHON) scripts/validation/abc_dynamo.py $(validate_folder)

# Ranks cannot share a plane.
validate-plane: $(BUILD)/whorl
	$(MPI_ENVIRONMENT) $< run scripts/validation/plane-ideal.ini \
		output.directory=$(validate_folder)/ideal $(VALIDATE_KEYS)
	$(MPI_ENVIRONMENT) $< run inputs/two-dimensional.ini \
		output.directory=$(validate_folder)/forced $(VALIDATE_KEYS)
	$(VALIDATE_PYTHON) scripts/validation/plane.py $(validate_folder)

validate-les-grid: $(BUILD)/whorl
	$(call validate_les,comte-bellot,cbc_experiment_table3.txt,inputs/les-grid-turbulence.ini)

validate-les-taylor-green: $(BUILD)/whorl
	$(call validate_les,dairay,TGV_Re5000.dat,scripts/validation/les-taylor-green.ini)

PARTICLE_KEYS := time.end=40 particles.count=10000 'particles.stokes_time=0 0.037 0.11 0.37 1.1 3.7' \
	output.particles_every=0.1 'output.particle_fields=velocity acceleration' output.snapshot_every=1
validate-particles: $(BUILD)/whorl
	test -d $(validate_folder)/particles || $(call validate_run,$<,particles)
	$(call validate_run,$<,particles,$(PARTICLE_KEYS))
	$(VALIDATE_PYTHON) scripts/validation/particles.py $(validate_folder)

# These two time their runs, so they always start afresh, on one rank with threads.
validate-wake validate-focuss: validate-%: $(BUILD)/whorl
	$(MPI_ENVIRONMENT) $(VALIDATE_PYTHON) scripts/validation/$*.py $< $(validate_folder) \
		run.threads=$(VALIDATE_RANKS) $(VALIDATE_KEYS)

# These print figures that the manual quotes, and have no bounds.
.PHONY: measure-sphere measure-random-phases
measure-sphere measure-random-phases: measure-%: $(BUILD)/libwhorl.so | python-tools
	$(MPI_ENVIRONMENT) WHORL_BUILD='$(abspath $(BUILD))' $(VALIDATE_PYTHON) \
		scripts/validation/$(subst -,_,$*).py

validate-figures:
	$(VALIDATE_PYTHON) scripts/validation/figures.py '$(VALIDATE_RUNS)' '$(REFERENCE)' '$(VALIDATE_FIGURES)'
