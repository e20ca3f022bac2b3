package batch

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"time"

	"meshz/internal/convert"
	"meshz/internal/file/atomicfile"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// Batch is one operation on many files.
type Batch struct {
	Session   *convert.Session
	Jobs      int
	MaxMemory int64
	Work      func(job convert.Job, input Input) (*convert.Result, error)
	// Report is told of each result, and Waiting of files that another run holds. They are never called at once.
	Report  func(*convert.Result)
	Waiting func(files int, first string)
	// Progress, which may be called from several goroutines, is told how many more input bytes are done.
	Progress func(bytes int64)
}

// Task is an input and where its result goes.
type Task struct {
	Input
	Job convert.Job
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
			return fmt.Errorf("%s and %s would both be written to %s; give their common folder with --recursive", other, input.Path, filepath.Join(output, input.Relative))
		}
		sources[input.Relative] = input.Path
	}
	return nil
}

// Tasks gives each input its output: none for an empty one, the name itself, or with mirror a place in that folder.
func Tasks(inputs []Input, output string, mirror bool) []Task {
	tasks := make([]Task, len(inputs))
	for i, input := range inputs {
		tasks[i] = Task{Input: input, Job: convert.Job{Input: input.Path, Output: output}}
		if mirror && output != "" {
			tasks[i].Job.Output, tasks[i].Job.Mirror = filepath.Join(output, input.Relative), true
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
	budget := memory.NewBudget(b.MaxMemory)
	var mutex sync.Mutex
	for round := 0; len(tasks) > 0; round++ {
		var busy []Task
		parallel.Each(len(tasks), b.Jobs, func(i int) {
			if b.Jobs > 1 && tasks[i].Bytes > 0 {
				defer budget.Reserve(b.Session.Footprint(tasks[i].Path))()
			}
			result, err := b.one(tasks[i])
			mutex.Lock()
			defer mutex.Unlock()
			switch {
			case errors.Is(err, atomicfile.ErrBusy):
				busy = append(busy, tasks[i])
			case err != nil:
				b.Report(&convert.Result{File: tasks[i].Path, Status: convert.Failed, Error: err.Error()})
			default:
				b.Report(result)
			}
		})
		if tasks = busy; len(busy) > 0 {
			if round == 4 {
				b.Waiting(len(busy), busy[0].Path)
			}
			// Two runs that arrive together both step back, so they must not return together.
			time.Sleep(rand.N(50 * time.Millisecond << min(round, 6)))
		}
	}
}

func (b *Batch) one(task Task) (*convert.Result, error) {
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
	result, err := b.Work(task.Job, task.Input)
	task.Job.Progress(map[bool]float64{true: 0, false: 1}[errors.Is(err, atomicfile.ErrBusy)])
	return result, err
}
