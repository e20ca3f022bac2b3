#!/usr/bin/env bash
#SBATCH --job-name=meshz
#SBATCH --array=0-15
#SBATCH --cpus-per-task=8
#SBATCH --mem=16G
#SBATCH --time=04:00:00
#SBATCH --output=meshz-%A-%a.log
#
# Compresses an archive in place, each task of the array taking its own share of the files:
#
#   sbatch compress.sbatch /archive/run1 bounds.yaml --mesh /archive/run1/mesh.nc --link-mesh
#
# If a task is cancelled or runs out of time, submit the same line again: finished files are skipped.
# To repeat only task 3 of the 16:
#
#   sbatch --array=3 --export=ALL,SHARDS=16 compress.sbatch /archive/run1 bounds.yaml ...
set -euo pipefail

archive=${1:?give the folder of the archive}
config=${2:?give a config file}
shift 2

shard=slurm
if [[ -n ${SHARDS:-} ]]; then shard=$SLURM_ARRAY_TASK_ID/$SHARDS; fi

# With exec, Slurm's SIGTERM reaches meshz, which then removes its temporary files.
exec meshz compress --config "$config" --in-place --recursive --shard "$shard" --json "$@" -- "$archive" \
  >"meshz-$SLURM_ARRAY_JOB_ID-$SLURM_ARRAY_TASK_ID.jsonl"
