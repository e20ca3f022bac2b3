#!/usr/bin/env bash
# Runs the linters and the type checker, and checks that the assembly is what its generator writes.
# With --fix it formats the Python first.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
golangci=v2.12.2

need_libraries
need shellcheck:shellcheck
need_from_pypi /usr/bin/python3 ruff==0.17.8 mypy==2.5.0 numpy==2.2.6 xarray==2025.6.1 zarr==3.1.3
if [[ ! -x $tools/$golangci/golangci-lint ]]; then
  GOBIN=$tools/$golangci go install "github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$golangci"
fi
unformatted=$(gofmt -l .)
if [[ -n $unformatted ]]; then
  echo "Run gofmt on: $unformatted" >&2
  exit 1
fi
go vet ./...
go vet -tags faults ./internal/file/...
# The build that only reads, for the systems that nothing here can run.
for system in linux/amd64 windows/amd64 darwin/arm64 wasip1/wasm; do
  GOOS=${system%/*} GOARCH=${system#*/} CGO_ENABLED=0 go vet ./cmd/meshz
done
GOOS=js GOARCH=wasm go vet ./cmd/viewer
go vet -tags purego ./codec/... ./internal/coding/...
"$tools/$golangci/golangci-lint" run
shellcheck -x .ci/run scripts/*.sh packaging/*/*.sh test/*/*.sh examples/*.sbatch
[[ ${1:-} != --fix ]] || "$found/bin/ruff" format --no-cache .
"$found/bin/ruff" format --no-cache --check .
"$found/bin/ruff" check --no-cache .
"$found/bin/mypy"

(cd internal/coding/_generate && go vet . && "$tools/$golangci/golangci-lint" run)
before=$(cat internal/coding/*/*.s internal/coding/*/layout.go | cksum)
go generate ./internal/coding/kriging
if [[ $(cat internal/coding/*/*.s internal/coding/*/layout.go | cksum) != "$before" ]]; then
  echo "The assembly was out of date, and has been written again." >&2
  exit 1
fi
echo "The linters found nothing."
