#!/usr/bin/env bash
# Runs each fuzzer for a time, such as 10m (default: 30s). Go keeps what they find under testdata/fuzz, as tests.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

need_libraries
grep -ro --include='*_test.go' '^func Fuzz\w*' . | while IFS=': ' read -r file _ name; do
  echo "$name in $(dirname "$file")"
  go test -run '^$' -fuzz "^$name\$" -fuzztime "${1:-30s}" -fuzzminimizetime 10x "$(dirname "$file")" | tail -n 25
done
