// Package parallel runs independent pieces of work on several goroutines.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers resolves a thread count, where zero means every available core.
func Workers(threads int) int {
	if threads <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return threads
}

// Each calls work for 0 to n-1 on at most the given number of goroutines.
func Each(n, threads int, work func(i int)) {
	_ = Try(n, threads, func(i int) error {
		work(i)
		return nil
	})
}

// Try is Each for work that can fail. It starts nothing new after a failure, and returns the first.
func Try(n, threads int, work func(i int) error) error {
	var (
		next   atomic.Int64
		failed atomic.Pointer[error]
		others sync.WaitGroup
	)
	drain := func() {
		for failed.Load() == nil {
			i := int(next.Add(1)) - 1
			if i >= n {
				return
			}
			if err := work(i); err != nil {
				failed.CompareAndSwap(nil, &err)
			}
		}
	}
	for range min(n, Workers(threads)) - 1 {
		others.Go(drain)
	}
	drain()
	others.Wait()
	if err := failed.Load(); err != nil {
		return *err
	}
	return nil
}

// Ranges splits 0 to n-1 into runs of the given length and calls work for each, as Each does.
func Ranges(n, length, threads int, work func(from, to int)) {
	Each((n+length-1)/length, threads, func(i int) { work(i*length, min(n, (i+1)*length)) })
}

// Ordered is Try with a second step, which takes the results one at a time and in order.
func Ordered[R any](n, threads int, produce func(i int) (R, error), consume func(i int, result R) error) error {
	turn, failed := 0, false
	changed := sync.NewCond(new(sync.Mutex))
	return Try(n, threads, func(i int) error {
		result, err := produce(i)
		changed.L.Lock()
		defer changed.L.Unlock()
		defer changed.Broadcast()
		for turn != i {
			changed.Wait()
		}
		turn++
		if failed {
			return nil
		}
		if err == nil {
			err = consume(i, result)
		}
		failed = err != nil
		return err
	})
}
