package memory

import (
	"os"
	"runtime"
	"runtime/debug"
)

// Ballast is the size of a block that is never touched, and so takes no memory.
// It keeps a small heap from being collected all the time.
const Ballast = 128 << 20

var ballast []byte

// TuneHeap suits the whole process to a short life with large buffers. It is for programs, not for libraries.
func TuneHeap(isLargeJob bool) {
	const hugePage, smallHeap, largeHeap = 2 << 20, 192 << 20, 1 << 30
	if os.Getenv("GOGC") != "" {
		return
	}
	defer debug.SetGCPercent(20) // the heap is mostly large buffers, which cost nothing to scan and much to double
	if !hasAddressesToSpare(2 * largeHeap) {
		return
	}
	debug.SetGCPercent(-1)
	ballast = make([]byte, Ballast)
	expected := smallHeap
	if isLargeJob {
		expected = largeHeap
	}
	// A fault on a small page can cost more than the work on it. The heap goes on to use what is freed here, untouched.
	preferHugePages(ballast[Ballast-hugePage:])
	preferHugePages(make([]byte, expected))
	runtime.GC()
}
