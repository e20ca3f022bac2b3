package pythonserver

import (
	"fmt"
	"slices"
	"sync"

	"meshz/internal/coding/plans"
	"meshz/internal/command/helper"
	"meshz/internal/support/parallel"
)

// files keeps the last few sources open.
type files struct {
	threads parallel.Threads
	plans   plans.Cache

	mutex  sync.Mutex
	recent []*entry // the latest first
}

// entry is a source. It is closed once it has been dropped from the list, and has no more users.
type entry struct {
	key     string
	fetcher *fetcher // nil for a path
	open    func() (*opened, error)

	file      *opened // nil until it is open
	users     int
	isDropped bool
}

const keptFiles = 32

// use does some work on a source. After a failure it drops that, so that the next request starts afresh.
func (f *files) use(call *helper.Call, s source, work func(*opened) (reply, error)) (answer reply, err error) {
	e := f.take(s)
	defer func() { f.release(e, err != nil) }()
	if e.fetcher != nil {
		defer e.fetcher.serve(call)()
	}

	file, err := e.open()
	if err == nil {
		err = file.checkIs(s)
	}

	if err == nil {
		answer, err = file.run(work)
	}

	// Whatever else has been made of a failure to fetch, that is the cause.
	if failure := e.fetcher.failed(); failure != nil {
		err = failure
	}

	if err != nil {
		return answer, fmt.Errorf("%s: %w", s.Name, err)
	}

	return answer, nil
}

func (f *files) take(s source) *entry {
	f.mutex.Lock()
	defer f.mutex.Unlock()

	i := slices.IndexFunc(f.recent, func(e *entry) bool { return e.key == s.Key })
	if i < 0 {
		f.recent, i = append(f.recent, f.newEntry(s)), len(f.recent)
	}

	e := f.recent[i]
	e.users++
	f.recent = slices.Insert(slices.Delete(f.recent, i, i+1), 0, e)
	if len(f.recent) > keptFiles {
		f.drop(f.recent[keptFiles])
	}

	for _, other := range f.recent {
		if other.users == 0 && other.file != nil {
			other.file.ForgetChunks()
		}
	}

	return e
}

func (f *files) newEntry(s source) *entry {
	e := &entry{key: s.Key}
	if s.Size != nil {
		e.fetcher = newFetcher()
	}

	e.open = sync.OnceValues(func() (*opened, error) {
		file, err := s.open(e.fetcher, &f.plans, f.threads)
		f.mutex.Lock()
		defer f.mutex.Unlock()

		e.file = file
		return file, err
	})
	return e
}

func (f *files) release(e *entry, hasFailed bool) {
	f.mutex.Lock()
	defer f.mutex.Unlock()

	if e.users--; hasFailed || e.isDropped {
		f.drop(e)
	}
}

func (f *files) forget(key string) {
	f.mutex.Lock()
	defer f.mutex.Unlock()

	if i := slices.IndexFunc(f.recent, func(e *entry) bool { return e.key == key }); i >= 0 {
		f.drop(f.recent[i])
	}
}

func (f *files) drop(e *entry) {
	e.isDropped = true
	f.recent = slices.DeleteFunc(f.recent, func(other *entry) bool { return other == e })
	if e.users == 0 && e.file != nil {
		_ = e.file.Close() // only read
	}
}
