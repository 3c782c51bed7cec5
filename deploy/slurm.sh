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
#SBATCH --no-kill
#SBATCH --open-mode=append
# shellcheck disable=SC2317  # It cannot see that the functions are called.
set -euo pipefail

problem=${1:?name the problem}
out=${2:?name the result folder}
shift 2

port=${RAY_PORT:-$((20000 + SLURM_JOB_ID % 10000))}
node=(--num-cpus="$SLURM_CPUS_PER_TASK" --object-store-memory=500000000)
RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export RAY_AUTH_MODE=token RAY_AUTH_TOKEN RAY_USAGE_STATS_ENABLED=0

# Ray's default folder is shared by a node's users, and one's files there stop the next. Sockets need a short path.
RAY_TMPDIR=$(mktemp -d /tmp/ray.XXXXXX)
export RAY_TMPDIR
trap 'rm -rf "$RAY_TMPDIR"' EXIT

# Without this file, a Ray head asks cloud metadata addresses where it is.
[[ -e ~/ray_bootstrap_config.yaml ]] || echo '{}' >~/ray_bootstrap_config.yaml

# Ray gives a node 30 s to start, which a loaded machine can miss, and ends a node that was cut off for long.
keep_trying() {
    local left=$1
    shift
    until "$@"; do
        ((--left > 0)) || return 1
        sleep 2
    done
}

# Slurm ends Ray's processes with the job. Those of a failed start may still hold their port, so each try has its own.
start_head() {
    address="$SLURMD_NODENAME:$port"
    ray start --head --port="$((port++))" --include-dashboard=false "${node[@]}"
}

# srun runs this on each other node, in a shell of its own.
start_worker() {
    mkdir -m 700 "$RAY_TMPDIR" 2>/dev/null || [[ -O $RAY_TMPDIR ]] || return 1
    trap 'rm -rf "$RAY_TMPDIR"' EXIT
    keep_trying 100 ray start --block "$@"
}
export -f keep_trying start_worker

keep_trying 3 start_head
workers=$((SLURM_JOB_NUM_NODES - 1))
if ((workers > 0)); then
    # In Slurm 22.05 to 23.02, srun does not inherit --cpus-per-task.
    srun --nodes="$workers" --ntasks="$workers" --cpus-per-task="$SLURM_CPUS_PER_TASK" \
        --exclude="$SLURMD_NODENAME" --no-kill --kill-on-bad-exit=0 \
        bash -c 'start_worker "$@"' worker --address="$address" "${node[@]}" &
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
