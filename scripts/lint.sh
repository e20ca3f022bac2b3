#!/usr/bin/env bash
# Runs the linters and the type checker, and checks that the assembly is what its generator writes.
# With --fix it formats the Python first.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
golangci=v2.12.2 ruff=0.17.4
tools=${XDG_CACHE_HOME:-$HOME/.cache}/meshz

need_libraries
need shellcheck:shellcheck mypy.py:mypy node:nodejs npm:npm
if [[ ! -x $tools/$golangci/golangci-lint ]]; then
  GOBIN=$tools/$golangci go install "github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$golangci"
fi
if [[ ! -d $tools/ruff-$ruff/node_modules ]]; then
  npm install --silent --no-fund --no-audit --prefix "$tools/ruff-$ruff" "@astral-sh/ruff-wasm-nodejs@$ruff"
fi

unformatted=$(gofmt -l .)
if [[ -n $unformatted ]]; then
  echo "Run gofmt on: $unformatted" >&2
  exit 1
fi
go vet ./...
go vet -tags faults,static ./internal/file/...
go vet -tags purego ./codec/... ./internal/coding/...
CGO_ENABLED=0 go vet ./codec/... ./internal/decide/config # neither may come to need cgo
"$tools/$golangci/golangci-lint" run
shellcheck -x .ci/run scripts/*.sh examples/*.sbatch
NODE_PATH=$tools/ruff-$ruff/node_modules node scripts/ruff.js "$@" test/python/*.py python/*.py python/*/*.py
/usr/bin/python3 -m mypy

(cd internal/coding/_generate && go vet . && "$tools/$golangci/golangci-lint" run)
before=$(cat internal/coding/*/*.s internal/coding/*/layout.go | cksum)
go generate ./internal/coding/kriging
if [[ $(cat internal/coding/*/*.s internal/coding/*/layout.go | cksum) != "$before" ]]; then
  echo "The assembly was out of date, and has been written again." >&2
  exit 1
fi
echo "The linters found nothing."
