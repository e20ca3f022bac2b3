package pythonserver

import (
	"fmt"
	"sync"

	"meshz/internal/chunkcodec"
	"meshz/internal/command/helper"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// files keeps the last few sources open.
type files struct {
	threads parallel.Threads
	plans   chunkcodec.Plans

	mutex  sync.Mutex
	recent memory.Recent[string, *entry]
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

var roomForFiles = memory.Room{Items: 32}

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

	e, isOpen := f.recent.Get(s.Key)
	if !isOpen {
		e = f.newEntry(s)
		for _, oldest := range f.recent.Put(s.Key, e, 0, roomForFiles) {
			f.drop(oldest)
		}
	}

	e.users++
	for other := range f.recent.All() {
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

	if e, isOpen := f.recent.Get(key); isOpen {
		f.drop(e)
	}
}

func (f *files) drop(e *entry) {
	if !e.isDropped { // or else another entry may have its key by now
		f.recent.Remove(e.key)
	}

	e.isDropped = true
	if e.users == 0 && e.file != nil {
		_ = e.file.Close() // only read
	}
}
