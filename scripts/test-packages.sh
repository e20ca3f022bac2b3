#!/usr/bin/env bash
# Builds the packages, and tests each as a user would install it.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

need_test_tools
need qemu-aarch64:qemu-user /usr/aarch64-linux-gnu/lib/libc.so.6:libc6-arm64-cross
scratch_folder
scripts/package.sh "$scratch"
MESHZ_TEST_PACKAGES=$scratch go test -count=1 -timeout 30m -run '^TestPackage' ./test
