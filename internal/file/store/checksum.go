package store

import (
	"encoding/binary"
	"math/bits"
	"sync"

	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
)

// Checksum stands for the contents of a dataset. It is part of the manifest, so it is fixed, and so is its JSON form.
type Checksum struct {
	Basis Basis  `json:"of,omitempty"`
	CRC   uint32 `json:"crc"`
}

// Basis is what a checksum covers beside the shape.
type Basis string

// The bases.
const (
	OfValues Basis = ""
	OfChunks Basis = "chunks" // as they are stored
	OfShape  Basis = "shape"
)

// BasisFor returns the most that can be covered of a dataset.
func BasisFor(o *tree.Object) Basis {
	switch {
	case Sealed(o) != "":
		return OfChunks
	case !o.HasValues() || IsSparse(o):
		return OfShape
	}
	return OfValues
}

// tally adds up the values of a dataset. Each is mixed with its place, so they may come in any order.
type tally struct {
	sum    uint64
	values int64
}

// tallies has one for each dataset, by path.
type tallies struct {
	mutex sync.Mutex
	of    map[string]tally
}

// Tally notes the values of a box that have been read for another purpose, which spares Checksum reading them again.
func (f *File) Tally(o *tree.Object, box tree.Box, data []byte) {
	if o.Type.Indirect {
		return
	}
	more := tallyOf(o, box, data)
	f.tallies.mutex.Lock()
	defer f.tallies.mutex.Unlock()
	if f.tallies.of == nil {
		f.tallies.of = map[string]tally{}
	}
	before := f.tallies.of[o.Path]
	f.tallies.of[o.Path] = tally{before.sum + more.sum, before.values + more.values}
}

// Checksum returns that of a dataset.
func (f *File) Checksum(o *tree.Object, basis Basis) (Checksum, error) {
	var sum uint64
	var err error
	switch {
	case basis == OfChunks && o.Storage.Layout == tree.Chunked && f.hdf5 != nil:
		sum, err = f.sumOfChunks(o)
	case basis != OfValues || !o.HasValues():
	case o.Type.Indirect:
		sum, err = f.sumOfIndirect(o)
	default:
		sum, err = f.sumOfValues(o)
	}
	return Checksum{basis, wire.Checksum(0, wire.Append(wire.Append(nil, sum), o.Space.Dims...))}, err
}

func (f *File) sumOfChunks(o *tree.Object) (sum uint64, err error) {
	err = f.EachChunk(o, func(start []int64, chunk Chunk) error {
		sum += uint64(wire.Checksum(wire.Checksum(0, wire.Bytes(start)), chunk.Data))
		return nil
	})
	return sum, err
}

func (f *File) sumOfIndirect(o *tree.Object) (uint64, error) {
	var crc uint32
	err := f.eachBlock(o, nil, func(_ tree.Box, data []byte) { crc = wire.Checksum(crc, data) })
	return uint64(crc), err
}

func (f *File) sumOfValues(o *tree.Object) (sum uint64, err error) {
	f.tallies.mutex.Lock()
	seen := f.tallies.of[o.Path]
	f.tallies.mutex.Unlock()
	if seen.values == o.Space.Len() {
		return seen.sum, nil
	}
	err = f.eachBlock(o, o.Storage.Chunk, func(box tree.Box, data []byte) { sum += tallyOf(o, box, data).sum })
	return sum, err
}

// eachBlock reads a dataset in whole multiples of a unit. With none, the values come in their own order.
func (f *File) eachBlock(o *tree.Object, unit []int64, visit func(box tree.Box, data []byte)) error {
	const blockBytes = 1 << 20
	whole := tree.Whole(o.Space.Dims)
	grid := tree.NewGrid(whole, tree.Blocks(o.Space.Dims, unit, max(blockBytes/int64(o.Type.Size), 1)))
	for i := range grid.Len() {
		box := grid.Cell(i).Intersect(whole)
		data, err := f.ReadSerial(o, box)
		if err != nil {
			return err
		}
		visit(box, data)
	}
	return nil
}

// tallyOf leaves out whatever part of the box lies beyond the dataset.
func tallyOf(o *tree.Object, box tree.Box, data []byte) tally {
	dims := o.Space.Dims
	inside := box.Intersect(tree.Whole(dims))
	t := tally{values: inside.Len()}
	var add func(axis int, place int64, data []byte)
	add = func(axis int, place int64, data []byte) {
		if axis == len(dims) {
			t.sum += sumOfRun(data[:o.Type.Size], o.Type.Size, place)
			return
		}
		place = place*dims[axis] + inside.Start[axis]
		row := tree.Product(box.Count[axis+1:])
		rowBytes := row * int64(o.Type.Size)
		hasWholeRows := row == tree.Product(dims[axis+1:]) && row == tree.Product(inside.Count[axis+1:])
		if hasWholeRows {
			t.sum += sumOfRun(data[:inside.Count[axis]*rowBytes], o.Type.Size, place*row)
			return
		}
		for i := range inside.Count[axis] {
			add(axis+1, place+i, data[i*rowBytes:])
		}
	}
	add(0, 0, data)
	return t
}

// scatter is 2^64 over the golden ratio, whose multiples spread most evenly.
const scatter = 0x9e3779b97f4a7c15

// mix lets every bit of a word change every bit of the state, by folding the halves of a wide product together.
func mix(state, word uint64) uint64 {
	high, low := bits.Mul64(state^word, scatter)
	return high ^ low
}

// sumOfRun adds up values of some size that follow each other from a place.
func sumOfRun(data []byte, size int, first int64) (sum uint64) {
	seed := uint64(first) * scatter
	for ; len(data) > 0; data = data[size:] {
		seed += scatter
		switch size {
		case 4:
			sum += mix(seed, uint64(binary.LittleEndian.Uint32(data)))
		case 8:
			sum += mix(seed, binary.LittleEndian.Uint64(data))
		default:
			sum += mixBytes(seed, data[:size])
		}
	}
	return sum
}

func mixBytes(state uint64, value []byte) uint64 {
	for len(value) > 0 {
		var word [8]byte
		value = value[copy(word[:], value):]
		state = mix(state, binary.LittleEndian.Uint64(word[:]))
	}
	return state
}
