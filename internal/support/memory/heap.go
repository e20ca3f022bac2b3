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
func TuneHeap() {
	const hugePage, hugeBytes = 2 << 20, 256 << 20
	if os.Getenv("GOGC") != "" {
		return
	}
	debug.SetGCPercent(-1)
	ballast = make([]byte, Ballast)
	// A page fault can cost more than the work on the page. The heap goes on to use what is freed here.
	preferHugePages(ballast[Ballast-hugePage:])
	preferHugePages(make([]byte, hugeBytes))
	runtime.GC()
	debug.SetGCPercent(20) // the heap is mostly large buffers, which cost nothing to scan and much to double
}
