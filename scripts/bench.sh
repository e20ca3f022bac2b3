#!/usr/bin/env bash
# Measures meshz beside zfp, nccopy, ncks, hdf5plugin's SZ3 and SPERR, and sz3 if that is on the PATH.
# docs/performance.md explains the results.
usage() {
  cat >&2 <<'END'
Usage: scripts/bench.sh [--time FILE]... [--older PROGRAM] [--keeps FIELD]... [--flood FIELDS] [--crowded] [--large] [--out FOLDER] [DATA_FOLDER]

  DATA_FOLDER   files for the ratios, the distortion and the ablation (default: synthetic samples)
  --time FILE   a file with its mesh, to time whole programs on (default: a synthetic sample).
                The last, which must be netCDF, is also read through the plugin.
  --older PROGRAM   another build of meshz to time beside this one
  --keeps VARIABLE,FILE[,MESH]   a field to try each further guarantee on, with absolute paths
  --flood LEVEL,BED,X,Y,FILE     a flood to map with and without facts, with an absolute path
  --crowded     time the programs beside a thread that streams memory
  --large       also round-trip one field on 68 million points, which takes minutes and 12 GB
  --out FOLDER  for the plots and the full table (default: build/bench)
END
  exit 2
}
data='' large='' out='' files=() copies=() options=()
while (($#)); do
  case $1 in
    --time) { files+=("$(realpath -e "${2:-}")") && shift; } || usage ;;
    --older) { options+=(--older "$(realpath -e "${2:-}")") && shift; } || usage ;;
    --keeps | --flood) { options+=("$1" "${2:?}") && shift; } || usage ;;
    --out) { out=$(realpath -m "${2:-}") && shift; } || usage ;;
    --large) large=yes ;;
    --crowded) options+=("$1") ;;
    -*) usage ;;
    *) data=$(realpath -e "$1") || usage ;;
  esac
  shift
done
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
out=${out:-$PWD/build/bench}
mkdir -p "$out"

need_libraries
need zfp:zfp nccopy:netcdf-bin ncks:nco /usr/bin/time:time h5py.py:python3-h5py
if [[ -d /dev/shm ]]; then TMPDIR=/dev/shm scratch_folder; else scratch_folder; fi
programs=$PWD/build/install
scripts/install.sh "$programs" >/dev/null 2>&1
meshz=$programs/bin/meshz

if [[ -z $data ]]; then
  data=$scratch/synthetic
  mkdir "$data"
  for seed in 1 2 3; do "$meshz" sample --seed $seed --steps 1 -o "$data/synthetic-$seed.nc" >/dev/null; done
fi
for file in "${files[@]}"; do
  timed=$scratch/$(basename "$file")
  cp "$file" "$timed"
  options+=(--time "$timed")
  copies+=("$timed")
done
if ((${#files[@]} == 0)); then
  timed=$scratch/synthetic.nc
  "$meshz" sample --cells 100000 --levels 60 --steps 2 --format NetCDF-4 -o "$timed" >/dev/null
  options+=(--time "$timed")
  copies+=("$timed")
fi

echo "$("$meshz" --version), on $(nproc) cores of$(grep -m1 'model name' /proc/cpuinfo | cut -d: -f2)"
go run ./internal/bench/evaluation --meshz "$meshz" --scratch "$scratch" --out "$out" "${options[@]}" "$data"

need_from_pypi /usr/bin/python3 h5py hdf5plugin h5netcdf netCDF4 xarray fsspec aiohttp
MESHZ_TREE=$programs PYTHONDONTWRITEBYTECODE=1 "$found/bin/pip" install --quiet --no-index --force-reinstall .
go build -o "$programs/decoding" ./internal/bench/decoding
timing=$PWD/test/python
printf '\n### Beside SZ3 and SPERR at a bound of 1e-3\n\n'
mkdir "$scratch/peers" "$scratch/python"
(cd "$scratch/peers" && OMP_NUM_THREADS=1 "$found/bin/python" "$timing/time_peers.py" "$meshz" "${copies[@]}")
printf '\n### From Python\n\n'
(cd "$scratch/python" && "$found/bin/python" "$timing/time_python.py" "$programs/decoding")

printf '\n### Reading every field through h5py\n\n'
"$meshz" compress --rel 1e-3 -o "$scratch/meshz.nc" "$timed" >/dev/null
nccopy -d1 -s "$timed" "$scratch/deflated.nc"
HDF5_PLUGIN_PATH=$programs/lib/hdf5/plugin /usr/bin/python3 test/python/time_reads.py "$scratch/meshz.nc" "$scratch/deflated.nc"

printf '\n### Memory against the number of variables of 24 MB\n\n'
"$meshz" sample --cells 100000 --levels 60 --steps 1 --format NetCDF-4 -o "$scratch/sample.nc" >/dev/null
ncks -v temperature,latCell,lonCell "$scratch/sample.nc" "$scratch/one.nc"
for count in 2 8 32; do
  ncap2 -O -s "$(for ((i = 1; i < count; i++)); do echo "field$i=temperature+$i.0f;"; done)" "$scratch/one.nc" "$scratch/many.nc"
  /usr/bin/time -o "$scratch/peak" -f %M "$meshz" compress --rel 1e-3 --in-place "$scratch/many.nc" >/dev/null
  echo "$count variables, in place: $(cat "$scratch/peak") KiB"
done

printf '\n### Go benchmarks\n\n'
# The -cpu flag does not reach the first run of a benchmark, so the environment sets the cores.
for cores in 1 "$(nproc)"; do
  GOMAXPROCS=$cores go test -run '^$' -bench 'Plan|Prediction|Entropy' -p 1 ./codec ./internal/coding/... | grep ^Benchmark
done
if [[ -n $large ]]; then
  go test -c -o build/codec.test ./codec
  /usr/bin/time -f 'peak memory: %M KiB' build/codec.test -test.run '^$' -test.bench LargestCase -test.benchtime 1x -test.timeout 0
fi
printf '\nThe plots and the full table are in %s.\n' "$out"
