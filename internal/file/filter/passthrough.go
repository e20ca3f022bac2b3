package filter

import (
	"fmt"
	"math"

	"meshz/internal/coding/wire"
	"meshz/internal/support/problem"
)

// Other tools write chunks through meshz's plugin when they copy or append, in shapes of their own.
// Such a chunk starts with a zero, which no codec stream does, and holds its bytes exactly.
const passThroughTag = 0

// PassThrough returns the stored form of a chunk that another tool wrote.
func PassThrough(data []byte) []byte {
	return wire.Seal(wire.Zstd(wire.AppendCount([]byte{passThroughTag}, len(data)), data))
}

// IsPassThrough reports whether a stored chunk came from PassThrough.
func IsPassThrough(stored []byte) bool { return len(stored) > 0 && stored[0] == passThroughTag }

// OpenPassThrough is the inverse of PassThrough, for a chunk of at most limit bytes.
func OpenPassThrough(stored []byte, limit int) ([]byte, error) {
	contents, ok := wire.Unseal(stored)
	if !ok || !IsPassThrough(contents) {
		return nil, fmt.Errorf("%w: its checksum is wrong", problem.ErrCorrupt)
	}
	r := wire.NewReader(contents[1:])
	size := r.Count(min(limit, math.MaxUint32))
	if r.Err() != nil {
		return nil, r.Err()
	}
	return wire.Unzstd(r.Rest(), size)
}
