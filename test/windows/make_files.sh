#!/usr/bin/env bash
# make_files.sh MESHZ FOLDER compresses synthetic files on Linux, and restores each as NAME.restored for comparison.
set -euo pipefail
meshz=$1
mkdir -p "$2.first/my run" && cd "$2.first"
"$meshz" sample --cells 30000 --levels 40 --steps 2 -o large.original
"$meshz" sample --cells 700 --levels 6 --steps 2 -o small.original
cp "$OLDPWD"/testdata/v1/files/originals/{mesh,history} .
{
  "$meshz" compress --rel 1e-3 -o large.nc large.original
  "$meshz" compress --rel 1e-3 --compact -o compact.nc small.original
  "$meshz" compress --rel 1e-3 -o "my run/café.nc" small.original
  "$meshz" compress --rel 1e-3 --mesh mesh --link-mesh -o "my run/linked.nc" history
} >/dev/null 2>&1
for name in large compact "my run/café" "my run/linked"; do
  "$meshz" restore -o "$name.restored" "$name.nc"
done
rm large.original
mv "$2.first" "$2" # so that no absolute link leads anywhere
