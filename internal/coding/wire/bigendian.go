//go:build !(386 || amd64 || arm || arm64 || loong64 || mips64le || mipsle || ppc64le || riscv64 || wasm)

package wire

// Streams are written and read as views of memory, so any other CPU would write files that nothing can read.
var _ int = "meshz needs a little-endian CPU"
