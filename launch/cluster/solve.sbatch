#!/usr/bin/env bash
# One `amphib solve` under Slurm, which saves and requeues itself until it is done. See docs/cluster.md.
#
#   sbatch launch/cluster/solve.sbatch network.h5 --providers 10 --users 1000 -o result.json
#
#SBATCH --job-name=amphib
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=2
#SBATCH --cpus-per-task=16
#SBATCH --mem=0
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=amphib-%j.log
set -u

# Load the modules that Amphib was built with here.

program=${AMPHIB:-amphib}
# Where Slurm has no PMIx, set this to `mpirun --bind-to none`.
launcher=${AMPHIB_MPIRUN:-srun --mpi=pmix --kill-on-bad-exit}
checkpoint=${AMPHIB_CHECKPOINT:-amphib-$SLURM_JOB_ID.checkpoint}
most_restarts=${AMPHIB_RESTARTS:-20}

export SRUN_CPUS_PER_TASK=${SLURM_CPUS_PER_TASK:-1} # srun does not inherit it in every release

# With Slurm's end time as its limit, Amphib would settle for an incomplete answer before the warning came.
# shellcheck disable=SC2086  # the launcher is a command with options
$launcher env -u SLURM_JOB_END_TIME "$program" solve "$@" --checkpoint "$checkpoint" &
child=$!

warned=0
trap 'warned=1; kill -USR1 "$child"' USR1
while kill -0 "$child" 2>/dev/null; do wait "$child"; done # a trap ends `wait` early
wait "$child"
status=$?

# A cancelled job also saves, but was not warned. Codes 1 and 2 are failures that would come again.
if ((warned && status > 2)); then
  if ((${SLURM_RESTART_COUNT:-0} < most_restarts)); then
    scontrol requeue "$SLURM_JOB_ID"
  else
    echo "Not requeued after $most_restarts restarts. To go on, submit with AMPHIB_CHECKPOINT=$checkpoint" >&2
  fi
fi
exit "$status"
