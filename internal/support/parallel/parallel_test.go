package parallel

import (
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

func TestEveryPieceRunsOnceWithinTheLimit(t *testing.T) {
	for _, threads := range []int{1, 3, 50} {
		var running atomic.Int64
		counts := make([]int, 1000)
		Ranges(len(counts), 7, PerLoop(threads), func(from, to int) {
			if now := running.Add(1); now > int64(threads) {
				t.Errorf("%d ran at once, with %d threads", now, threads)
			}
			runtime.Gosched()
			for i := from; i < to; i++ {
				counts[i]++
			}
			running.Add(-1)
		})
		if slices.Min(counts) != 1 || slices.Max(counts) != 1 {
			t.Errorf("with %d threads, pieces ran from %d to %d times", threads, slices.Min(counts), slices.Max(counts))
		}
	}
}

func TestNestedLoopsShareOneLimit(t *testing.T) {
	const limit = 3
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2 * limit))
	threads := InAll(limit)
	var running, done atomic.Int64
	Each(20, threads, func(int) {
		threads.Idle(runtime.Gosched)
		Each(20, threads, func(int) {
			Each(5, threads, func(int) {
				if now := running.Add(1); now > limit {
					t.Errorf("%d ran at once", now)
				}
				runtime.Gosched()
				running.Add(-1)
				done.Add(1)
			})
		})
	})
	if done.Load() != 2000 {
		t.Errorf("%d pieces ran", done.Load())
	}

	// Every permit is back, or these would wait for each other for ever.
	var all sync.WaitGroup
	all.Add(limit)
	Each(limit, threads, func(int) {
		all.Done()
		all.Wait()
	})
}

var errTest = errors.New("failed")

func TestNothingStartsAfterAFailure(t *testing.T) {
	started := 0
	err := Try(100, One, func(i int) error {
		started++
		if i == 3 {
			return errTest
		}
		return nil
	})
	if !errors.Is(err, errTest) || started != 4 {
		t.Errorf("it gave %v after %d pieces", err, started)
	}
}

func TestResultsAreTakenInOrderUpToAFailure(t *testing.T) {
	produce := func(i int) (int, error) {
		for range i % 5 {
			runtime.Gosched()
		}
		if i == 200 {
			return 0, errTest
		}
		return i * i, nil
	}
	taken := 0
	err := Ordered(300, PerLoop(8), produce, func(i, square int) error {
		if i != taken || square != i*i {
			t.Errorf("result %d came as number %d", i, taken)
		}
		taken++
		return nil
	})
	if !errors.Is(err, errTest) || taken != 200 {
		t.Errorf("it gave %v after %d results", err, taken)
	}
}

func TestSlotsKeepToMemoryAndThreads(t *testing.T) {
	w := Work{Threads: PerLoop(4), Memory: 100}
	for bytes, want := range map[int64]int{0: 4, 10: 4, 40: 2, 1000: 1} {
		if got := w.Slots(bytes).Count(); got != want {
			t.Errorf("pieces of %d bytes get %d slots, want %d", bytes, got, want)
		}
	}
}
