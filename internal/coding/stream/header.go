package stream

import "meshz/internal/coding/wire"

// Method is how a stream holds its values. The numbers are part of the format.
type Method uint8

// The methods.
const (
	Exact Method = iota
	Kriging
	Traversal
)

// header is the first byte of a stream. See docs/stream.md, "Frame".
type header struct {
	version   uint8
	method    Method
	valueSize int
}

func parseHeader(first byte) header {
	return header{version: first >> 4, method: Method(first >> 1 & 7), valueSize: 4 << (first & 1)}
}

func appendHeader[T wire.Float](out []byte, version uint8, method Method) []byte {
	return append(out, version<<4|byte(method)<<1|byte(wire.Size[T]()/8))
}
