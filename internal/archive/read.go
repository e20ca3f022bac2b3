package archive

import (
	"encoding/binary"
	"fmt"
	"slices"
	"sync"

	"meshz/internal/chunkcodec"
	"meshz/internal/file/filter"
	"meshz/internal/file/tree"
	"meshz/internal/support/memory"
	"meshz/internal/support/problem"
)

// codedDataset is a compressed variable.
type codedDataset struct {
	chunkcodec.Params
	stored tree.Object // as it is in the file
	entry  *Variable
	chunk  []int64
	grid   tree.Grid
	opaque bool
	// refusal is set where only a later release can decode it. Its parameters may then be unknown.
	refusal error
}

// holdsLossyChunks is false where another tool has copied the variable into chunks of its own.
func (p *codedDataset) holdsLossyChunks() bool { return tree.Product(p.chunk) == int64(p.Len()) }

// decoded is the chunk that was last read in part.
type decoded struct {
	sync.Mutex
	of     *codedDataset
	number int
	data   []byte
}

// Blocks returns the extents in which a dataset is best read.
func (f *File) Blocks(o *tree.Object) []int64 {
	if p := f.coded[o.Path]; p != nil {
		return p.chunk
	}
	if o.Type.Indirect {
		return tree.Blocks(o.Space.Dims, nil, max(1<<20/int64(o.Type.Size), 1))
	}
	return tree.Blocks(o.Space.Dims, o.Storage.Chunk, max(4<<20/int64(o.Type.Size), 1))
}

// CheckChunks fails if a dataset's chunks are for a later release, or if one has dropped out of their index.
func (f *File) CheckChunks(o *tree.Object) error {
	const firstWithOldIndexes = 4
	p := f.coded[o.Path]
	if p != nil && p.refusal != nil {
		return p.refusal
	}

	if f.Manifest.Version < firstWithOldIndexes || o.Storage.Layout != tree.Chunked || p != nil && p.opaque {
		return nil
	}

	// Decoding notices a compressed chunk that is missing. Another tool may have cut an exact variable short.
	exact, isExact := f.Manifest.Exact[key(o.Path)]
	if p == nil && !isExact {
		return nil
	}

	return f.CheckIndex(o, min(exact.Chunks, tree.NewGrid(tree.Whole(o.Space.Dims), o.Storage.Chunk).Len()))
}

// Ready also fails if its mesh or base cannot be had. Calling it first keeps a damaged file from costing memory.
func (f *File) Ready(o *tree.Object) error {
	if err := f.CheckChunks(o); err != nil {
		return err
	}

	if p := f.coded[o.Path]; p != nil && p.needsPlan(f) {
		_, err := f.decoder.Plan(p.Params)
		if err == nil && p.Base != "" {
			_, err = f.Array(p.Base)
		}
		return err
	}
	return nil
}

func (p *codedDataset) needsPlan(f *File) bool {
	if p.IsCompact || p.grid.Len() == 0 || !p.holdsLossyChunks() {
		return false
	}
	first, err := f.stream(p, 0)
	return err != nil || !filter.IsPassThrough(first) || int64(p.Bytes()) > f.Roomy()
}

// Read reads a box of a dataset with a flat type, in the file's byte order.
func (f *File) Read(o *tree.Object, box tree.Box, data []byte) error {
	p := f.coded[o.Path]
	if p == nil {
		return f.File.Read(f.At(o.Path), box, data)
	}
	touched := tree.NewGrid(box, p.chunk)
	for i := range touched.Len() {
		cell := touched.Cell(i)
		if slices.Equal(cell.Start, box.Start) && slices.Equal(cell.Count, box.Count) {
			return f.decode(p, cell, data)
		}
		if err := f.readPart(p, cell, box, data); err != nil {
			return err
		}
	}
	return nil
}

// ReadBlock is Read into the start of a buffer, which it returns. Where the box is in one compressed chunk and
// the buffer can hold all of that, it needs no other memory.
func (f *File) ReadBlock(o *tree.Object, box tree.Box, buffer []byte) ([]byte, error) {
	data := buffer[:int(box.Len())*o.Type.Size]
	if p := f.coded[o.Path]; p != nil {
		touched := tree.NewGrid(box, p.chunk)
		holdsAChunk := int(tree.Product(p.chunk))*p.Size == len(buffer)
		if touched.Len() == 1 && holdsAChunk {
			err := f.decode(p, touched.Cell(0), buffer)
			if len(data) < len(buffer) {
				tree.Copy(data, box, buffer, touched.Cell(0), p.Size) // rows only move towards the start
			}
			return data, err
		}
	}
	return data, f.Read(o, box, data)
}

// ReadAny is Read for a dataset of any type, into serial values of its own.
func (f *File) ReadAny(o *tree.Object, box tree.Box) ([]byte, error) {
	if !f.IsCoded(o) {
		return f.ReadSerial(f.At(o.Path), box)
	}
	data := memory.Make[byte](int(box.Len()) * o.Type.Size)
	return data, f.Read(o, box, data)
}

// ForgetChunks lets go of the values that are kept from earlier reads.
func (f *File) ForgetChunks() {
	f.decoder.Streams.Clear()
	f.last.Lock()
	defer f.last.Unlock()

	f.last.of, f.last.data = nil, nil
}

// wasLastRead reports whether a chunk is still at hand.
func (f *File) wasLastRead(o *tree.Object, cell tree.Box) bool {
	if !f.last.TryLock() {
		return false
	}
	defer f.last.Unlock()

	p := f.coded[o.Path]
	return p != nil && f.last.of == p && f.last.number == p.grid.Number(cell.Start)
}

func (f *File) readPart(p *codedDataset, cell, box tree.Box, data []byte) error {
	last := &f.last
	last.Lock()
	defer last.Unlock()
	if number := p.grid.Number(cell.Start); last.of != p || last.number != number {
		last.of = nil
		last.number = number
		last.data = memory.Resize(last.data, int(cell.Len())*p.Size)
		if err := f.decode(p, cell, last.data); err != nil {
			return err
		}
		last.of = p
	}
	tree.Copy(data, box, last.data, cell, p.Size)
	return nil
}

func (f *File) decode(p *codedDataset, cell tree.Box, data []byte) error {
	stream, err := f.stream(p, p.grid.Number(cell.Start))
	switch {
	case err != nil:
		return err
	case stream == nil && !p.opaque && p.mayLack(cell):
		tree.Repeat(data, p.stored.Storage.Fill) // another tool has extended the dataset
		return nil
	case stream == nil && !p.opaque:
		return errChunkGone
	}
	return f.decoder.Decode(data, stream, p.Params)
}

// mayLack reports whether a chunk is none of those that meshz wrote.
func (p *codedDataset) mayLack(cell tree.Box) bool {
	if p.IsCompact {
		return slices.Max(cell.Start) > 0
	}
	return p.entry == nil || p.entry.beyond(cell)
}

// beyond reports whether a chunk lies outside the shape that the variable was compressed with.
func (v *Variable) beyond(cell tree.Box) bool {
	return len(v.Dims) != len(cell.Start) || cell.Intersect(tree.Whole(v.Dims)).Len() == 0
}

var errChunkIndex = fmt.Errorf("%w: the index of its chunks is wrong", problem.ErrCorrupt)

var errChunkGone = problem.Corrupt("its chunk is gone, so the file is damaged or another program has cut it short")

// stream returns a chunk as it is stored.
func (f *File) stream(p *codedDataset, number int) ([]byte, error) {
	if p.refusal != nil {
		return nil, p.refusal
	}

	if p.opaque {
		from, to, err := f.opaqueSpan(p, number)
		if err != nil {
			return nil, err
		}

		return f.readBytes(&p.stored, from, to-from)
	}

	chunk, err := f.ReadChunk(&p.stored, p.grid.Cell(number).Start)
	if chunk.Skipped != 0 || err == nil && chunk.Data == nil && p.stored.IndexDamaged {
		return nil, errChunkIndex
	}

	return chunk.Data, err
}

// opaqueSpan returns where a chunk is in an opaque dataset, which starts with where each ends.
func (f *File) opaqueSpan(p *codedDataset, number int) (from, to int64, err error) {
	size := min(p.stored.Space.Dims[0], f.Size)
	first, next := int64(max(number-1, 0)), int64(number+1)
	if offsetBytes*next > size {
		return 0, 0, errChunkIndex
	}

	ends, err := f.readBytes(&p.stored, offsetBytes*first, offsetBytes*(next-first))
	if err != nil {
		return 0, 0, err
	}

	from = offsetBytes * int64(p.grid.Len())
	if number > 0 {
		from = int64(binary.LittleEndian.Uint64(ends))
	}

	to = int64(binary.LittleEndian.Uint64(ends[len(ends)-offsetBytes:]))
	if from < 0 || from > to || to > size {
		return 0, 0, errChunkIndex
	}

	return from, to, nil
}
