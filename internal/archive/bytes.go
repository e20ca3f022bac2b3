package archive

import (
	"bytes"
	"io"

	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// Blob is where some bytes are that the manifest is too small for.
type Blob struct {
	Offset int64 `json:"offset"`
	Size   int64 `json:"size"`

	in   *tree.Object
	base int64 // where offsets count from
}

// ReadBlob returns some bytes that the manifest points to.
func (f *File) ReadBlob(b *Blob) ([]byte, error) { return f.readBytes(b.in, b.base+b.Offset, b.Size) }

var errOutsideList = problem.Corrupt("%w: it names bytes that the file lacks", problem.ErrCorrupt)

// readBytes reads a part of a dataset that is a list of bytes.
func (f *File) readBytes(list *tree.Object, at, size int64) ([]byte, error) {
	if list == nil || at < 0 || size < 0 || size > min(list.Space.Len(), f.Size)-at {
		return nil, errOutsideList
	}
	return f.ReadSerial(list, tree.Box{Start: []int64{at}, Count: []int64{size}})
}

// blobReader reads a blob that may be too large for memory.
type blobReader struct {
	file *File
	rest Blob
}

func (r *blobReader) Read(out []byte) (int, error) {
	if r.rest.Size == 0 {
		return 0, io.EOF
	}
	piece := r.rest
	piece.Size = min(piece.Size, int64(len(out)))
	data, err := r.file.ReadBlob(&piece)
	if err != nil {
		return 0, err
	}
	r.rest.Offset += piece.Size
	r.rest.Size -= piece.Size
	return copy(out, data), nil
}

var opaqueType = &tree.Type{Class: tree.Opaque, Size: 1, Named: opaqueTypePath}

func byteList(path string, size int64) *tree.Object {
	storage := tree.Storage{Layout: tree.Contiguous, FillTime: tree.FillIfSet}
	return &tree.Object{Kind: tree.Dataset, Path: path, Type: opaqueType, Space: tree.Fixed(size), Storage: storage}
}

// listWriter fills a list of bytes from its start.
type listWriter struct {
	file *store.File
	list *tree.Object
	at   int64
}

func (w *listWriter) Write(data []byte) (int, error) {
	box := tree.Box{Start: []int64{w.at}, Count: []int64{int64(len(data))}}
	w.at += int64(len(data))
	return len(data), w.file.Write(w.list, box, data)
}

// fetcher reads bytes that it gets only when they are first wanted.
type fetcher struct {
	fetch func() ([]byte, error)
	rest  *bytes.Reader
}

func (f *fetcher) Read(out []byte) (int, error) {
	if f.rest == nil {
		data, err := f.fetch()
		if err != nil {
			return 0, err
		}
		f.rest = bytes.NewReader(data)
	}
	n, err := f.rest.Read(out)
	if err != nil {
		f.rest.Reset(nil) // or all would be in memory by the end
	}

	return n, err
}
