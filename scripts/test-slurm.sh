#!/usr/bin/env bash
# Runs examples/compress.sbatch on a private one-node Slurm cluster on loopback. It cancels one task midway,
# submits that again, and checks that each file was converted exactly once. It needs root.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
if [[ $EUID != 0 ]]; then
  echo "Slurm's daemons need root: run sudo $0" >&2
  exit 1
fi

need_libraries
need munged:munge slurmctld:slurmctld slurmd:slurmd sbatch:slurm-client
TMPDIR=/tmp scratch_folder
daemons=()
stop() {
  if ((${#daemons[@]})); then
    scancel --user=root 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
  fi
  rm -rf "$scratch"
}
trap stop EXIT
chmod 755 "$scratch"
go build -o "$scratch/bin/meshz" ./cmd/meshz
job=$PWD/examples/compress.sbatch
export PATH=$scratch/bin:$PATH:/usr/sbin SLURM_CONF=$scratch/slurm.conf
cd "$scratch"

# await DESCRIPTION COMMAND... waits up to two minutes for a command to succeed.
await() {
  local deadline=$((SECONDS + 120))
  until "${@:2}" 2>/dev/null; do
    if ((SECONDS > deadline)); then
      echo "Gave up waiting for $1." >&2
      tail -n 20 ./*.log >&2
      exit 1
    fi
    sleep 0.05
  done
}

start_cluster() {
  local port=$((20000 + RANDOM % 10000))
  mkdir state spool
  head -c 128 /dev/urandom >munge.key
  chmod 400 munge.key
  munged --foreground --force --key-file="$PWD/munge.key" --socket="$PWD/munge.socket" \
    --pid-file="$PWD/munge.pid" --seed-file="$PWD/munge.seed" 2>munge.log &
  daemons+=($!)
  cat >slurm.conf <<END
ClusterName=meshz
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
SlurmUser=root
AuthInfo=socket=$PWD/munge.socket
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=3 RealMemory=4000
PartitionName=main Nodes=node Default=YES State=UP
END
  await munge test -S munge.socket
  slurmctld -D 2>slurmctld.log &
  daemons+=($!)
  slurmd -D -N node 2>slurmd.log &
  daemons+=($!)
  await "the node" sh -c 'sinfo -h -o %T | grep -qx idle'
}

queue_is_empty() {
  local queued
  queued=$(squeue -h) && [[ -z $queued ]]
}
submit() { sbatch --parsable --cpus-per-task=1 --mem=1G "$@" "$job" "$PWD/an archive" bounds.yaml; }
converted() { cat meshz-*.jsonl | grep -o '"file":"[^"]*","status":"compressed"' || true; }

start_cluster
files=60
meshz sample --cells 3000 -o original.nc >/dev/null
mkdir "an archive"
for i in $(seq $files); do cp original.nc "an archive/$i.nc"; done
echo 'default: {rel: 1e-3}' >bounds.yaml

array=$(submit --array=0-2)
await "task 1 to finish a file" grep -q compressed "meshz-$array-1.jsonl"
scancel "${array}_1"
await "the array to end" queue_is_empty
first=$(converted | wc -l)
if ((first == files)); then
  echo "Task 1 finished before it could be cancelled." >&2
  exit 1
fi
submit --array=1 --export=ALL,SHARDS=3 >/dev/null
await "the second submission to end" queue_is_empty

# A signal between a rename and its report loses that one line, so the files themselves have the last word.
twice=$(converted | sort | uniq -d)
skipped=$(meshz compress --rel 1e-3 --in-place --json "an archive" | grep -c '"skipped"')
litter=$(find . -name '.meshz*')
if [[ -n $twice$litter || $skipped != "$files" ]]; then
  echo "$skipped of $files files were converted. Twice: $twice. Left behind: $litter" >&2
  exit 1
fi
meshz verify --original original.nc "an archive" | tail -n 1
echo "ok: Slurm converted each of $files files once, $first of them before task 1 was submitted again"
