package parallel

import "meshz/internal/support/memory"

// Work is the means for a pass over the values of a file.
type Work struct {
	Threads Threads
	// Memory is how many bytes of values to hold at once. One chunk is always allowed.
	Memory  int64
	Buffers *memory.Pool
	// Advance is told of each number of bytes done.
	Advance func(bytes int64)
}

// Slots returns the threads for pieces of some size, of which only so many fit in memory.
func (w Work) Slots(bytes int64) Threads {
	fitting := max(w.Memory/max(bytes, 1), 1)
	return w.Threads.WithCount(int(min(fitting, int64(w.Threads.Count()))))
}
