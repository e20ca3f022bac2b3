// Package parallel runs independent pieces of work on several goroutines.
package parallel

import (
	"cmp"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Each calls work for 0 to n-1 on as many goroutines as are allowed.
func Each(n int, threads Threads, work func(i int)) {
	_ = Try(n, threads, func(i int) error {
		work(i)
		return nil
	})
}

// Try is Each for work that can fail. It starts nothing new after a failure, and returns the first.
func Try(n int, threads Threads, work func(i int) error) error {
	l := &loop{threads: threads, pieces: int64(n), work: work}
	l.vacancies.Store(int64(min(n, threads.Count()) - 1))
	l.working.Store(1)
	own := l.drain()
	return cmp.Or(l.helpers.Wait(), own)
}

// loop is one call of Try. Its caller works too, so a loop goes on even where no permit is left for a helper.
type loop struct {
	threads Threads
	pieces  int64
	work    func(i int) error

	helpers                  errgroup.Group
	next, vacancies, working atomic.Int64
}

func (l *loop) drain() error {
	defer l.leave()
	for i := l.next.Add(1) - 1; i < l.pieces; i = l.next.Add(1) - 1 {
		l.recruit()
		if err := l.work(int(i)); err != nil {
			l.next.Store(l.pieces)
			return err
		}
	}
	return nil
}

func (l *loop) recruit() {
	for l.vacancies.Load() > 0 && l.next.Load() < l.pieces && l.threads.takePermit() {
		if l.vacancies.Add(-1) < 0 {
			l.threads.givePermit()
			return
		}
		l.working.Add(1)
		l.helpers.Go(l.drain)
	}
}

// leave gives a permit back, but for the last goroutine's, with which the caller goes on.
func (l *loop) leave() {
	if l.working.Add(-1) > 0 {
		l.threads.givePermit()
	}
}

// Ranges splits 0 to n-1 into runs of the given length and calls work for each, as Each does.
func Ranges(n, length int, threads Threads, work func(from, to int)) {
	Each((n+length-1)/length, threads, func(i int) { work(i*length, min(n, (i+1)*length)) })
}

// Ordered is Try with a second step, which takes the results one at a time and in order.
func Ordered[R any](n int, threads Threads, produce func(i int) (R, error), consume func(i int, result R) error) error {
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
