package codec_test

import (
	"runtime"
	"sync/atomic"
	"testing"

	"meshz/codec"
	"meshz/internal/synthetic"
)

// extraGoroutines watches some work, and returns the most goroutines that it had started at once.
func extraGoroutines(work func()) int {
	var done atomic.Bool
	most := make(chan int)
	before := runtime.NumGoroutine() + 1
	go func() {
		seen := before
		for !done.Load() {
			seen = max(seen, runtime.NumGoroutine())
			runtime.Gosched()
		}
		most <- seen - before
	}()
	work()
	done.Store(true)
	return <-most
}

func TestThreadsLimitTheBuildingOfAPlan(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	m := synthetic.Globe(150000)
	shape := codec.Shape{Outer: 1, Points: len(m.Points), Inner: 1}
	values := synthetic.Ocean[float32](m, shape)
	for _, predictor := range []codec.Predictor{codec.Kriging, codec.Traversal} {
		extra := extraGoroutines(func() {
			plan, err := codec.NewPlan(m)
			if err == nil {
				_, err = codec.Encode(values, shape, plan, codec.Options{Bound: 0.01, Predictor: predictor, Threads: 1})
			}
			if err != nil {
				t.Error(err)
			}
		})
		if extra > 0 {
			t.Errorf("predictor %d started %d goroutines", predictor, extra)
		}
	}
}
