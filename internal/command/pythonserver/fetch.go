package pythonserver

import (
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"sync"
	"sync/atomic"

	"meshz/internal/command/helper"
)

// fetcher gets the bytes of a source from the host. Only a thread that waits for a request can fetch there,
// so each request on the source takes on whatever is wanted while it runs.
type fetcher struct {
	wanted  chan *want
	failure atomic.Pointer[error]
	// pages has those that have been read to open the source or a neighbour.
	pages sync.Map
}

// place is some bytes of the source, or of the file at a relative path from it. A size of -1 asks for the file's.
type place struct {
	Neighbour string `json:"neighbour,omitempty"`
	At        int64  `json:"at"`
	Size      int64  `json:"size"`
}

const wholeSize = -1

type want struct {
	place
	data []byte
	done chan error
}

func newFetcher() *fetcher { return &fetcher{wanted: make(chan *want)} }

// failed returns the first failure to fetch, or nil. The receiver may be nil.
func (f *fetcher) failed() error {
	if f == nil || f.failure.Load() == nil {
		return nil
	}

	return *f.failure.Load()
}

// serve has a call fetch until it is stopped.
func (f *fetcher) serve(call *helper.Call) (stop func()) {
	stopping := make(chan struct{})
	go func() {
		for {
			select {
			case first := <-f.wanted:
				f.ask(call, f.withOthers(first))
			case <-stopping:
				return
			}
		}
	}()
	return func() { stopping <- struct{}{} }
}

// withOthers adds the wants that are waiting, so that the host can fetch them all at once.
func (f *fetcher) withOthers(first *want) []*want {
	for all := []*want{first}; ; {
		select {
		case next := <-f.wanted:
			all = append(all, next)
		default:
			return all
		}
	}
}

var errShortAnswer = errors.New("fewer bytes were fetched than were asked for")

// ask sends a list of places. The answer is the size of what each has given, or -1 for no file, and then all bytes.
func (f *fetcher) ask(call *helper.Call, all []*want) {
	places := make([]place, len(all))
	for i, w := range all {
		places[i] = w.place
	}

	text, _ := json.Marshal(places) // it has only text and integers
	answer, err := call.Ask(helper.Parts{text})
	var sizes []int64
	if err == nil && (json.Unmarshal(answer[0], &sizes) != nil || len(sizes) != len(all)) {
		err = errShortAnswer
	}

	for i, w := range all {
		if err == nil && w.Size == wholeSize {
			w.Size = sizes[i]
		} else if err == nil && copy(w.data, answer[1]) == len(w.data) {
			answer[1] = answer[1][len(w.data):]
		} else if err == nil {
			err = errShortAnswer
		}

		if err != nil {
			f.failure.CompareAndSwap(nil, new(err))
		}

		w.done <- err
	}
}

func (f *fetcher) get(p place, data []byte) (size int64, err error) {
	if err := f.failed(); err != nil {
		return 0, err
	}

	w := &want{p, data, make(chan error, 1)}
	f.wanted <- w
	err = <-w.done
	return w.Size, err
}

// openNeighbour is archive.Options.Beside.
func (f *fetcher) openNeighbour(relative string) (*io.SectionReader, error) {
	whole := place{Neighbour: relative, Size: wholeSize}
	size, err := remembered(f, whole, func() (int64, error) { return f.get(whole, nil) })
	if err == nil && size < 0 {
		err = fs.ErrNotExist
	}

	return f.reader(relative, size).section(), err
}

func remembered[T any](f *fetcher, p place, get func() (T, error)) (T, error) {
	stored, _ := f.pages.LoadOrStore(p, sync.OnceValues(get))
	once, _ := stored.(func() (T, error))
	return once()
}

// remote is one file. Its structure is in many small pieces, so at first it reads whole pages.
type remote struct {
	*fetcher
	neighbour string
	size      int64
	isOpen    atomic.Bool
}

const pageBytes = 32 << 10

func (f *fetcher) reader(neighbour string, size int64) *remote {
	return &remote{fetcher: f, neighbour: neighbour, size: size}
}

func (r *remote) section() *io.SectionReader { return io.NewSectionReader(r, 0, r.size) }

func (r *remote) stopPaging() {
	r.isOpen.Store(true)
	r.pages.Clear()
}

func (r *remote) ReadAt(data []byte, at int64) (done int, err error) {
	if len(data) > pageBytes || r.isOpen.Load() && len(data) > 0 {
		if _, err := r.get(place{r.neighbour, at, int64(len(data))}, data); err != nil {
			return 0, err
		}

		return len(data), nil
	}

	for done < len(data) {
		next := at + int64(done)
		page, err := r.page(next - next%pageBytes)
		if err != nil {
			return done, err
		}

		done += copy(data[done:], page[next%pageBytes:])
	}

	return done, nil
}

func (r *remote) page(start int64) ([]byte, error) {
	p := place{r.neighbour, start, min(pageBytes, r.size-start)}
	return remembered(r.fetcher, p, func() ([]byte, error) {
		data := make([]byte, p.Size)
		_, err := r.get(p, data)
		return data, err
	})
}
