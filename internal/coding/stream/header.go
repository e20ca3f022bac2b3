package stream

import "meshz/internal/coding/wire"

// Method is how a stream holds its values. The numbers are part of the format.
type Method uint8

// The methods.
const (
	Exact Method = iota
	Kriging
	Traversal
	conserved // kriging, with a shift for each layer
)

// format is what the first byte of a stream says, but for the type. See docs/spec/stream.md, "Frame".
type format struct {
	version uint8
	method  Method
}

// latestVersion is the highest that this release reads.
const latestVersion = 3

var exact = format{1, Exact}

func parseHeader(first byte) (f format, valueSize int) {
	return format{first >> 4, Method(first >> 1 & 7)}, 4 << (first & 1)
}

func appendHeader[T wire.Float](out []byte, f format) []byte {
	return append(out, f.version<<4|byte(f.method)<<1|byte(wire.Size[T]()/8))
}
