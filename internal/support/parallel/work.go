package parallel

import "meshz/internal/support/memory"

// Work is the means for a pass over the values of a file.
type Work struct {
	Threads int
	// Memory is how many bytes of values to hold at once. One chunk is always allowed.
	Memory  int64
	Buffers *memory.Pool
	// Advance is told of each number of bytes done.
	Advance func(bytes int64)
}

// Slots returns how many pieces of some size to work on at once.
func (w Work) Slots(bytes int64) int {
	fitting := max(w.Memory/max(bytes, 1), 1)
	return int(min(fitting, int64(Workers(w.Threads))))
}
