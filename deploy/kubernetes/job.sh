#!/bin/sh
# The RayJob's entry point (`start`) and its preStop hook (`stop`). The run's options come from ISLANDS_* variables.
# Kubernetes signals only a pod's first process, which is Ray: `stop` passes the word on, and waits for the save.
set -eu
pid_file="${TMPDIR:-/tmp}/islands-job.pid"

case "${1:-}" in
start)
    echo $$ >"$pid_file"
    exec islands solve --resume --address auto
    ;;
stop)
    [ -f "$pid_file" ] || exit 0
    pid=$(cat "$pid_file")
    kill -TERM "$pid" 2>/dev/null || exit 0
    while kill -0 "$pid" 2>/dev/null; do sleep 1; done
    ;;
*)
    echo "Usage: islands-job start|stop" >&2
    exit 2
    ;;
esac
