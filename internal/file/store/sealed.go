package store

import (
	"fmt"
	"io"
	"slices"

	"meshz/internal/file/fault"
	"meshz/internal/file/tree"
	"meshz/internal/support/memory"
	"meshz/internal/support/problem"
)

// Chunk is a chunk as it is stored.
type Chunk = tree.Chunk

// MeshzFilter is the id under which compressed chunks are stored.
const MeshzFilter = tree.MeshzFilter

// lossless lists the registered filters that give back what they were given:
// deflate, shuffle, Fletcher32, szip, LZO, bzip2, LZF, Blosc, Snappy, LZ4, bitshuffle and Zstandard.
var lossless = []int{1, 2, 3, 4, 305, 307, 32000, 32001, 32003, 32004, 32008, 32015}

func isLossless(f tree.Filter) bool {
	// Blosc2 can also cut precision, or hand over to a lossy codec.
	const blosc2, prefilterAt, lastLosslessPrefilter, codecAt, lastLosslessCodec = 32026, 5, 3, 6, 5
	if f.ID == blosc2 && len(f.Values) > codecAt {
		return f.Values[prefilterAt] <= lastLosslessPrefilter && f.Values[codecAt] <= lastLosslessCodec
	}
	return slices.Contains(lossless, f.ID)
}

// LossyFilter returns a filter of a pipeline that may change values, or zero.
func LossyFilter(storage tree.Storage) int {
	for _, filter := range storage.Filters {
		if !isLossless(filter) {
			return filter.ID
		}
	}
	return 0
}

// Sealed says why the chunks of a dataset can only be copied as they are, or returns "".
// That is never so of variable-length values or references, whose chunks hold addresses in their own file.
func Sealed(o *tree.Object) string {
	if o.Storage.Layout != tree.Chunked || o.Stored == 0 || o.Storage.HasFilter(MeshzFilter) {
		return ""
	}
	if o.Type.Indirect && !fault.Injected(fault.RawPointers) {
		return ""
	}
	if id := MissingFilter(o.Storage); id != 0 {
		return fmt.Sprintf("its filter %d is not installed", id)
	}
	if id := LossyFilter(o.Storage); id != 0 {
		return fmt.Sprintf("its filter %d may change values if it is applied again", id)
	}
	if IsSparse(o) {
		return "most of it was never written"
	}
	return ""
}

// IsSparse reports whether a dataset declares far more values than its chunks could hold.
func IsSparse(o *tree.Object) bool {
	return o.Storage.Layout == tree.Chunked && o.Bytes() > Plausible(o.Stored) && !o.Storage.HasFilter(MeshzFilter)
}

// MissingFilter returns a filter of a pipeline that the library cannot run, or zero.
func MissingFilter(storage tree.Storage) int { return firstFilterNot(storage, filterAvailable) }

// UnwritableFilter returns a filter of a pipeline that the library cannot write under, or zero.
func UnwritableFilter(storage tree.Storage) int { return firstFilterNot(storage, filterEncodes) }

func firstFilterNot(storage tree.Storage, usable func(id int) bool) int {
	for _, filter := range storage.Filters {
		if !usable(filter.ID) {
			return filter.ID
		}
	}
	return 0
}

// ReadChunk returns a chunk as it is stored. It has no data if it was never written, or if the index has lost it.
func (f *File) ReadChunk(o *tree.Object, start []int64) (Chunk, error) {
	return f.hdf5.ReadChunk(o, start, memory.Make[byte])
}

// LocateChunk returns the stored bytes of a chunk without reading them, or nil if only ReadChunk can find them.
func (f *File) LocateChunk(o *tree.Object, start []int64) (*io.SectionReader, error) {
	at, size, err := f.hdf5.LocateChunk(o, start)
	if err != nil || size == 0 {
		return nil, err
	}

	return io.NewSectionReader(f.bytes, at, size), nil
}

// WriteChunk stores a chunk as it is.
func (f *File) WriteChunk(o *tree.Object, start []int64, chunk Chunk) error {
	fault.Reach("chunk")
	return f.writer.WriteChunk(o, start, chunk)
}

// CountChunks asks the library how many chunks of a dataset are stored, by a call that can report a failure.
// A dataset in one piece has one, or none.
func (f *File) CountChunks(o *tree.Object) (int, error) {
	if f.hdf5 == nil {
		return int(min(o.Stored, 1)), nil
	}
	return f.hdf5.CountChunks(o)
}

// EachChunk calls visit for every stored chunk of a dataset. It fails unless it finds as many as the index has.
func (f *File) EachChunk(o *tree.Object, visit func(start []int64, chunk Chunk) error) error {
	stored, err := f.CountChunks(o)
	if err != nil {
		return err
	}
	grid := tree.NewGrid(tree.Whole(o.Space.Dims), o.Storage.Chunk)
	places := grid.Len()
	place := func(i int) []int64 { return grid.Cell(i).Start }
	// Listing takes quadratic time, but a step of it costs about a hundredth of looking for a chunk that is not there.
	if stored*stored/100 < places-stored {
		starts, err := f.listChunks(o, stored)
		if err != nil {
			return err
		}
		places = len(starts)
		place = func(i int) []int64 { return starts[i] }
	}
	found := 0
	for i := range places {
		chunk, err := f.ReadChunk(o, place(i))
		if err == nil && chunk.Data != nil {
			found++
			err = visit(place(i), chunk)
		}
		if err != nil {
			return err
		}
	}
	if found != stored && !fault.Injected(fault.TrustChunkList) {
		return problem.Corrupt("only %d of the %d chunks in its index can be found", found, stored)
	}
	return nil
}

// listChunks returns the places that the library lists if every one has a chunk, and otherwise the corrected ones.
func (f *File) listChunks(o *tree.Object, count int) ([][]int64, error) {
	starts, err := f.hdf5.ListChunks(o, count)
	if err != nil || fault.Injected(fault.TrustChunkList) {
		return starts, err
	}
	isEmpty := func(start []int64) bool {
		chunk, _ := f.ReadChunk(o, start) // EachChunk meets a failure again
		return chunk.Data == nil
	}
	if slices.Index(o.Space.MaxDims, tree.Unlimited) > 0 && slices.ContainsFunc(starts, isEmpty) {
		for i, listed := range starts {
			starts[i] = unswizzle(o, listed)
		}
	}
	return starts, nil
}
