#!/bin/bash
# A run that puts itself back in the queue at each time limit, until it ends:
#
#     sbatch --nodes=16 jobs/chain.sbatch CASE.ini [section.key=value ...]
#     sbatch --nodes=16 jobs/chain.sbatch SCRIPT.py [its arguments ...]
#
# Every link has the job's number, options and log. A failure, scancel or a STOP file in the output
# folder ends the chain; preemption or `scancel --batch --signal=USR1 JOB` ends only the present link.
#
#SBATCH --job-name=whorl
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=8
#SBATCH --cpus-per-task=8
#SBATCH --hint=nomultithread
#SBATCH --mem=0
#SBATCH --time=24:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

# Load the modules that Whorl was built with here.

program=("${WHORL:-$(command -v whorl || echo build/whorl)}" run)
[[ ${1:-} != *.py ]] || program=("${WHORL_PYTHON:-python3}")
read -ra launcher <<<"${WHORL_LAUNCHER:-srun --mpi=pmix}"
export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}
# From SLURM 22.05 on, srun may not inherit --cpus-per-task from the job.
export SRUN_CPUS_PER_TASK=$OMP_NUM_THREADS

# One task of a job array has the number of the array itself, which would name all its tasks.
job=$SLURM_JOB_ID
[[ -z ${SLURM_ARRAY_TASK_ID:-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

link=$((${SLURM_RESTART_COUNT:-0} + 1))
most_links=${WHORL_MOST_LINKS:-100}

end_chain() { # STATUS REASON
    echo "chain: $2"
    exit "$1"
}

for argument; do
    [[ $argument != --overwrite ]] ||
        end_chain 2 "--overwrite would start every link from time 0; remove the output folder instead"
done

said=$(mktemp)
trap 'rm -f "$said"' EXIT
exec {output}> >(trap '' TERM USR1 && exec tee "$said")
copier=$!

echo "chain: link $link of job $job, $(date)"
"${launcher[@]}" "${program[@]}" "$@" >&"$output" &
run=$!
exec {output}>&-

# SLURM sends SIGTERM to the ranks itself; this script only has to outlive them.
cancelled=false
trap 'cancelled=true interrupted=true' TERM
trap 'interrupted=true; kill -USR1 "$run"' USR1
interrupted=true
while $interrupted; do
    interrupted=false
    wait "$run" && status=0 || status=$?
done
wait "$copier" || true
# A Python script may end with status 0 although its run() was stopped.
if ((status == 0)) && grep -q '^stopped by ' "$said"; then status=75; fi

stopped_by() { # CAUSES
    ((status == 75)) && grep -qE "^stopped by ($1).*continues from this checkpoint" "$said"
}

# At the start of a grace time, SLURM sends SIGTERM to the job's steps but not to this script. Under
# srun the run then stops with a checkpoint. mpirun fails instead, and leaves the periodic one.
preempted() {
    if stopped_by SIGTERM; then
        [[ $facts != *PreemptTime=None* ]]
    else
        ((status != 75)) && [[ $facts == *PreemptTime=[0-9]* ]]
    fi
}

((status != 0)) || end_chain 0 "the run has finished"
# scancel reaches the ranks before this script, and requeueing would undo it.
facts=$(scontrol show job "$job") || facts=
[[ ! $facts =~ JobState=(COMPLETING|CANCELLED|PENDING) ]] || cancelled=true
! $cancelled || end_chain "$status" "SLURM ended the job"
if ! preempted; then
    ((status == 75)) || end_chain "$status" "the run failed with status $status; not queued again"
    stopped_by 'SLURM|run.wall_time|SIGUSR1' ||
        end_chain 75 "stopped on request, or without a checkpoint; not queued again"
fi
((link < most_links)) || end_chain 75 "that was link $link; WHORL_MOST_LINKS allows no more"

echo "chain: back into the queue"
scontrol requeue "$job"
