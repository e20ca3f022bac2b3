package batch

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"meshz/internal/command/session"
	"meshz/internal/file/atomicfile"
	"meshz/internal/file/paths"
	"meshz/internal/support/parallel"
)

// Batch is one operation on many files.
type Batch struct {
	Session   *session.Session
	Jobs      int
	MaxMemory int64
	Work      Work
	// Report is told of each result, and Waiting of files that another run holds. They are never called at once.
	Report  func(*session.Result)
	Waiting func(files int, first string)
	// Progress, which may be called from several goroutines, is told how many more input bytes are done.
	Progress func(bytes int64)
}

// Work is the operation on one file.
type Work func(Task) (*session.Result, error)

// Task is an input and where its result goes.
type Task struct {
	Input
	Job session.Job
	// Bytes is the size of the input.
	Bytes int64
}

// CheckOutputs fails if two inputs would have the same place in an output folder.
func CheckOutputs(inputs []Input, output string) error {
	sources := map[string]string{}
	for _, input := range inputs {
		if output == "" || input.Err != nil || input.unsure {
			continue
		}
		if other, taken := sources[input.Relative]; taken {
			return fmt.Errorf("%s and %s would both be written to %s",
				other, input.Path, paths.Join(output, input.Relative))
		}
		sources[input.Relative] = input.Path
	}
	return nil
}

// Tasks gives each input a job like the one given. With Mirror, that job's output is a folder to put them in.
func Tasks(inputs []Input, job session.Job) []Task {
	tasks := make([]Task, len(inputs))
	for i, input := range inputs {
		tasks[i] = Task{Input: input, Job: job}
		tasks[i].Job.Input = input.Path
		if job.Mirror {
			tasks[i].Job.Output = paths.Join(job.Output, input.Relative)
		}
		if info, err := os.Stat(input.Path); err == nil {
			tasks[i].Bytes = info.Size()
		}
	}
	return tasks
}

// Run works on every task. One that fails is reported and the rest go on.
// One that another run holds is tried again until that run has finished it or has died.
func (b *Batch) Run(tasks []Task) {
	const quietRounds, firstPause, mostDoublings = 4, 50 * time.Millisecond, 6
	for round := 0; ; round++ {
		tasks = b.round(tasks)
		if len(tasks) == 0 {
			return
		}
		if round == quietRounds {
			b.Waiting(len(tasks), tasks[0].Path)
		}
		// Two runs that arrive together both step back, so they must not return together.
		time.Sleep(rand.N(firstPause << min(round, mostDoublings)))
	}
}

// round tries each task once, and returns those that another run holds.
func (b *Batch) round(tasks []Task) (held []Task) {
	budget := semaphore.NewWeighted(b.MaxMemory)
	var mutex sync.Mutex
	parallel.Each(len(tasks), parallel.PerLoop(b.Jobs), func(i int) {
		if b.Jobs > 1 && tasks[i].Bytes > 0 {
			bytes := min(b.Session.Footprint(tasks[i].Path), b.MaxMemory) // a larger one runs alone
			_ = budget.Acquire(context.Background(), bytes)               // that is never cancelled
			defer budget.Release(bytes)
		}
		result, err := b.one(tasks[i])
		mutex.Lock()
		defer mutex.Unlock()
		if errors.Is(err, atomicfile.ErrClaimed) {
			held = append(held, tasks[i])
			return
		}
		if err != nil {
			result = &session.Result{File: tasks[i].Path}
			b.Session.Fail(result, err)
		}
		b.Report(result)
	})
	return held
}

func (b *Batch) one(task Task) (*session.Result, error) {
	if task.Err != nil {
		return nil, task.Err
	}
	var mutex sync.Mutex
	told := int64(0)
	task.Job.Progress = func(done float64) {
		mutex.Lock()
		defer mutex.Unlock()
		bytes := int64(done * float64(task.Bytes))
		b.Progress(bytes - told)
		told = bytes
	}
	result, err := b.Work(task)
	if errors.Is(err, atomicfile.ErrClaimed) {
		task.Job.Progress(0)
	} else {
		task.Job.Progress(1)
	}
	return result, err
}
