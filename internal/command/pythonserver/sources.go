package pythonserver

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"

	"meshz/internal/archive"
	"meshz/internal/chunkcodec"
	"meshz/internal/file/store"
	"meshz/internal/mesh/xdmf"
	"meshz/internal/support/parallel"
)

// source is a file that the host reads from. Paths are bytes, since they need not be UTF-8.
type source struct {
	Key string `json:"key"`
	// Name is its path, unless it has a Size, and its bytes are to be fetched.
	Name []byte `json:"name"`
	Size *int64 `json:"size"`
	// HasNeighbours is set where the host can fetch from the files beside it too.
	HasNeighbours bool   `json:"has_neighbours"`
	Mesh          []byte `json:"mesh"`
	// IsWatched is set where the host can tell by itself when a fetched file changes.
	IsWatched bool `json:"is_watched"`
	// ChecksBounds asks for a description without the bounds that other tools have made void.
	ChecksBounds bool `json:"checks_bounds"`
	// Identity is that of the file which the host first opened. It is empty the first time.
	Identity identity `json:"identity"`
}

// identity tells a file from any other that takes its name.
type identity struct {
	Contents string `json:"contents"`
	// Modified is in nanoseconds, for a file with a path.
	Modified int64 `json:"modified"`
}

// opened is a source, and what it was like when it was opened.
type opened struct {
	*archive.File
	identity identity
	// seal is nil where the file has none, and status where it has no path.
	seal      []byte
	status    fs.FileInfo
	isWatched bool
}

// Neither is damage: the file that is there now may be sound.
var (
	errReplaced = errors.New("another file has taken its place since it was opened; open it again")
	errChanged  = errors.New("it has changed since it was opened; open it again")
)

func (s source) open(from *fetcher, cache *chunkcodec.Plans, threads parallel.Threads) (o *opened, err error) {
	const fetchesAtOnce = 8
	options := archive.Options{Plans: cache, Threads: threads, Reader: store.Own}
	if options.Meshes, err = xdmf.DataFiles(string(s.Mesh)); err != nil {
		return nil, err
	}

	o = &opened{isWatched: s.IsWatched}
	if from == nil {
		o.File, err = archive.Open(string(s.Name), options)
	} else {
		options.Threads = threads.WithCount(max(threads.Count(), fetchesAtOnce))
		if s.HasNeighbours {
			options.Beside = from.openNeighbour
		}

		reader := from.reader("", *s.Size)
		defer reader.stopPaging()

		o.File, err = archive.OpenReader(string(s.Name), reader.section(), options)
	}

	if err != nil {
		return nil, err
	}

	if err := o.identify(from == nil); err != nil {
		_ = o.Close() // only read
		return nil, err
	}

	return o, nil
}

func (o *opened) identify(hasPath bool) (err error) {
	if o.seal, err = o.Seal(); err != nil {
		return err
	}

	o.identity.Contents = o.Digest(o.seal)
	if hasPath {
		if o.status, err = o.Stat(); err == nil {
			o.identity.Modified = o.status.ModTime().UnixNano()
		}
	}

	return err
}

func (o *opened) checkIs(s source) error {
	first := s.Identity
	if first.Contents == "" || first.Contents == o.identity.Contents && (s.Size != nil || first == o.identity) {
		return nil
	}

	return errReplaced
}

// run does some work, and then makes sure that it has all been on one file.
func (o *opened) run(work func(*opened) (reply, error)) (reply, error) {
	answer, err := work(o)
	if changed := o.checkUnchanged(); changed != nil {
		return reply{}, changed
	}

	return answer, err
}

func (o *opened) checkUnchanged() error {
	if o.status != nil {
		now, err := o.Stat()
		if err != nil || now.Size() != o.status.Size() || !now.ModTime().Equal(o.status.ModTime()) {
			return errChanged
		}

		return nil
	}

	if o.isWatched {
		return nil
	}

	now, err := o.Seal()
	if err != nil {
		return fmt.Errorf("%w (%s)", errChanged, err.Error())
	} else if !bytes.Equal(now, o.seal) {
		return errChanged
	}

	return nil
}
