#!/bin/bash
# A search on a Ray cluster made of the job's nodes. Near the wall time it saves and requeues itself.
#   sbatch deploy/slurm.sh site.xlsx runs/site --time-limit 250000 --islands 64
# State --islands, one for each core: the workers join only after the search has begun. See docs/cluster.md.
#SBATCH --job-name=islands
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --time=24:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

problem=${1:?name the problem}
out=${2:?name the result folder}
shift 2

port=${RAY_PORT:-$((20000 + SLURM_JOB_ID % 10000))}
address="$SLURMD_NODENAME:$port"
node=(--num-cpus="$SLURM_CPUS_PER_TASK" --object-store-memory=500000000)
RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export RAY_AUTH_MODE=token RAY_AUTH_TOKEN RAY_USAGE_STATS_ENABLED=0

# Without this file, a Ray head asks cloud metadata addresses where it is.
[[ -e ~/ray_bootstrap_config.yaml ]] || echo '{}' >~/ray_bootstrap_config.yaml

# Slurm ends Ray's processes with the job.
ray start --head --port="$port" --include-dashboard=false "${node[@]}"
workers=$((SLURM_JOB_NUM_NODES - 1))
if ((workers > 0)); then
    srun --nodes="$workers" --ntasks="$workers" --exclude="$SLURMD_NODENAME" --no-kill --kill-on-bad-exit=0 \
        ray start --address="$address" --block "${node[@]}" &
fi

islands solve "$problem" --out "$out" --resume --address "$address" "$@" &
run=$!
out_of_time=false
trap 'out_of_time=true; kill -TERM "$run"' USR1
trap 'kill -TERM "$run"' TERM

# A signal ends `wait` early, so wait until the run has really gone.
while kill -0 "$run" 2>/dev/null; do wait "$run" || true; done
status=0
wait "$run" || status=$?
if $out_of_time && ((status != 0)); then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
