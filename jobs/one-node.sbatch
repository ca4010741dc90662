#!/bin/bash
# One node, one rank a core:
#
#     sbatch jobs/one-node.sbatch CASE.ini [section.key=value ...]
#     sbatch jobs/one-node.sbatch SCRIPT.py [its arguments ...]
#
# Whorl reads the job's time limit and stops ahead of it with a checkpoint. Submit the same command
# again to go on. Options on sbatch's command line overrule those below.
#
#SBATCH --job-name=whorl
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=32
#SBATCH --hint=nomultithread
#SBATCH --mem=0
#SBATCH --time=04:00:00
#SBATCH --no-requeue
set -euo pipefail

# Load the modules that Whorl was built with here.

program=("${WHORL:-$(command -v whorl || echo build/whorl)}" run)
[[ ${1:-} != *.py ]] || program=("${WHORL_PYTHON:-python3}")
read -ra launcher <<<"${WHORL_LAUNCHER:-mpirun}"
export OMP_NUM_THREADS=1

# With exec, signals for the script reach the launcher, and Whorl's exit status is the job's.
exec "${launcher[@]}" "${program[@]}" "$@"
