#!/bin/bash
# Many nodes, with threads inside each rank:
#
#     sbatch --nodes=16 jobs/many-nodes.sbatch CASE.ini [section.key=value ...]
#     sbatch --nodes=16 jobs/many-nodes.sbatch SCRIPT.py [its arguments ...]
#
# Make tasks per node times CPUs per task the cores of a node, with at least one task a socket.
# `whorl check CASE.ini --ranks P` gives the memory, and says if ranks would sit idle.
#
#SBATCH --job-name=whorl
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=8
#SBATCH --cpus-per-task=8
#SBATCH --hint=nomultithread
#SBATCH --mem=0
#SBATCH --time=24:00:00
#SBATCH --no-requeue
set -euo pipefail

# Load the modules that Whorl was built with here.

program=("${WHORL:-$(command -v whorl || echo build/whorl)}" run)
[[ ${1:-} != *.py ]] || program=("${WHORL_PYTHON:-python3}")
read -ra launcher <<<"${WHORL_LAUNCHER:-srun --mpi=pmix}"
export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}
# From SLURM 22.05 on, srun may not inherit --cpus-per-task from the job.
export SRUN_CPUS_PER_TASK=$OMP_NUM_THREADS

# With exec, signals for the script reach the launcher, and Whorl's exit status is the job's.
exec "${launcher[@]}" "${program[@]}" "$@"
