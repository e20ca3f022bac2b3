package parallel

import (
	"context"
	"runtime"

	"golang.org/x/sync/semaphore"
)

// Threads limits how much work runs at once. The zero value allows every core.
type Threads struct {
	count int
	// permits, if not nil, is shared by every loop however deeply it is nested. A goroutine works only with one.
	permits *semaphore.Weighted
}

// One runs work on the calling goroutine alone.
var One = Threads{count: 1}

// InAll allows some goroutines to work at once, in all loops together. Zero means every core.
func InAll(count int) Threads {
	if count <= 1 || count >= runtime.GOMAXPROCS(0) { // the loops or the runtime keep to that anyway
		return PerLoop(count)
	}
	permits := semaphore.NewWeighted(int64(count))
	permits.TryAcquire(1) // the caller's own
	return Threads{count, permits}
}

// PerLoop allows each loop some goroutines. It is for a program that has limited the whole process.
func PerLoop(count int) Threads { return Threads{count: count} }

// Count returns how many goroutines a loop may have.
func (t Threads) Count() int {
	if t.count <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return t.count
}

// WithCount returns the same limit on all loops together, with another for one loop.
func (t Threads) WithCount(count int) Threads { return Threads{count, t.permits} }

// Idle lets other work have the calling goroutine's place while it waits for something.
func (t Threads) Idle(wait func()) {
	t.givePermit()
	wait()
	if t.permits != nil {
		_ = t.permits.Acquire(context.Background(), 1) // that is never cancelled
	}
}

func (t Threads) takePermit() bool { return t.permits == nil || t.permits.TryAcquire(1) }

func (t Threads) givePermit() {
	if t.permits != nil {
		t.permits.Release(1)
	}
}
