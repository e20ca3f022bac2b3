package archive

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"meshz/internal/chunkcodec"
	"meshz/internal/coding/wire"
	"meshz/internal/file/filter"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// Piece is a stream that gives some of a variable's values.
type Piece struct {
	Params chunkcodec.Params
	Stream wire.Stored
	// Hash is that of the stream, where a spliced chunk shows it.
	Hash string
	// Whole is where all its values would be in the variable, and Shown those that count.
	Whole, Shown tree.Box
}

// Pieces returns the streams behind one of the blocks of a dataset, and reads no more than their first bytes.
// There are none where meshz has not coded it as a field, or another tool has written that chunk.
func (f *File) Pieces(o *tree.Object, cell tree.Box) ([]Piece, error) {
	p := f.coded[o.Path]
	if p == nil {
		return nil, nil
	}

	if err := f.CheckChunks(o); err != nil || p.IsCompact || !p.holdsLossyChunks() {
		return nil, err
	}

	stored, err := f.locate(p, cell)
	if err != nil || stored.Size == 0 {
		return nil, err
	}

	start, err := stored.Fetch(0, 1)
	switch {
	case err != nil || filter.IsPassThrough(start):
		return nil, err
	case chunkcodec.IsSplice(start):
		return f.windows(p, cell, stored)
	}

	return []Piece{{p.Params, stored, "", cell, cell.Intersect(tree.Whole(o.Space.Dims))}}, nil
}

// ParamsOf returns those of a dataset that is compressed.
func (f *File) ParamsOf(o *tree.Object) chunkcodec.Params { return f.coded[o.Path].Params }

// locate reads a chunk whole only where it cannot tell its place in the file.
func (f *File) locate(p *codedDataset, cell tree.Box) (wire.Stored, error) {
	number := p.grid.Number(cell.Start)
	if p.opaque {
		from, to, err := f.opaqueSpan(p, number)
		return f.InBlob(&Blob{Offset: from, Size: to - from, in: &p.stored}), err
	}

	section, err := f.LocateChunk(&p.stored, cell.Start)
	if err != nil {
		return wire.Stored{}, err
	}

	if section == nil {
		whole, err := f.stream(p, number)
		return wire.InMemory(whole), err
	}

	return wire.Stored{Size: int(section.Size()), Fetch: func(from, to int) ([]byte, error) {
		data := make([]byte, to-from)
		_, err := section.ReadAt(data, int64(from))
		if errors.Is(err, io.EOF) {
			return nil, errChunkIndex
		}

		return data, problem.Reading(problem.Plain(err))
	}}, nil
}

// InBlob returns a stream that the manifest points to.
func (f *File) InBlob(b *Blob) wire.Stored {
	return wire.Stored{Size: int(b.Size), Fetch: func(from, to int) ([]byte, error) {
		return f.readBytes(b.in, b.base+b.Offset+int64(from), int64(to-from))
	}}
}

func (f *File) windows(p *codedDataset, cell tree.Box, stored wire.Stored) (pieces []Piece, err error) {
	data, err := stored.Fetch(0, stored.Size)
	if err != nil {
		return nil, err
	}

	splice, err := chunkcodec.ParseSplice(data, p.Params)
	if err != nil || !slices.Equal(splice.Chunk, cell.Count) {
		return nil, cmp.Or(err, chunkcodec.ErrParams)
	}

	for _, w := range splice.Windows {
		blob := f.splicedStream(w.Stream)
		if blob == nil {
			return nil, errPartialCopy("the stream of one of its chunks")
		}

		whole, shown := w.Whole.Moved(cell.Start), w.Shown.Moved(cell.Start)
		pieces = append(pieces, Piece{w.Params, f.InBlob(blob), w.Stream, whole, shown})
	}

	return pieces, nil
}

// splicedStream returns where the annex has the stream with a hash, or nil.
func (f *File) splicedStream(hash string) *Blob {
	for _, v := range f.Manifest.Variables {
		if blob := v.Streams[hash]; blob != nil {
			return blob
		}
	}

	return nil
}

func errPartialCopy(what string) error {
	return problem.MeshMissing("%s is not in this file, which is probably a partial copy; "+
		"go back to the file that meshz wrote", what)
}
