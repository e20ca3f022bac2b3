package archive

import (
	"meshz/internal/chunkcodec"
	"meshz/internal/file/tree"
)

// Place is where one chunk is in a file.
type Place struct {
	// Index counts the chunks before it along each axis.
	Index []int64 `json:"index"`
	At    int64   `json:"at"`
	Size  int64   `json:"size"`
}

// Places lists the stored chunks of a dataset, for programs that fetch them by themselves.
// It reports false unless each is one range of bytes that has been through all the dataset's filters.
func (f *File) Places(o *tree.Object) (places []Place, areRanges bool, err error) {
	if err := f.CheckChunks(o); err != nil || o.Storage.Layout != tree.Chunked || o.Storage.RawEdges {
		return nil, false, err
	}

	grid := tree.NewGrid(tree.Whole(o.Space.Dims), o.Storage.Chunk)
	if int64(grid.Len()) > f.Size {
		return nil, false, nil
	}

	for number := range grid.Len() {
		place, err := f.placeOf(o, grid, number)
		if err != nil {
			return nil, false, err
		}

		if place.Size > 0 {
			places = append(places, place)
		}
	}

	if f.IsOpaque(o) {
		return places, len(places) == grid.Len(), nil
	}

	stored, err := f.CountChunks(o)
	if p := f.coded[o.Path]; err == nil && p != nil && stored < grid.Len() && p.entry != nil && !f.MayBeAltered(o) {
		return nil, false, errChunkIndex
	}

	return places, stored == len(places), err
}

// placeOf has no size for a chunk that cannot be located.
func (f *File) placeOf(o *tree.Object, grid tree.Grid, number int) (place Place, err error) {
	cell := grid.Cell(number)
	for axis, start := range cell.Start {
		place.Index = append(place.Index, start/cell.Count[axis])
	}

	stored, start := o, cell.Start
	if f.IsOpaque(o) {
		stored, start = &f.coded[o.Path].stored, nil
	}

	section, err := f.LocateChunk(stored, start)
	if section == nil {
		return place, err
	}

	_, place.At, place.Size = section.Outer()
	if f.IsOpaque(o) {
		from, to, err := f.opaqueSpan(f.coded[o.Path], number)
		return Place{place.Index, place.At + from, to - from}, err
	}

	return place, nil
}

// IsSpliced reports whether some chunks of a dataset show streams that only this file has.
func (f *File) IsSpliced(o *tree.Object) bool { return f.Entry(o).streamBytes() > 0 }

// DecodeChunk decodes one that may be from another file, with what this one has of its mesh and its base.
func (f *File) DecodeChunk(data, stored []byte, p chunkcodec.Params) error {
	return f.decoder.Decode(data, stored, p)
}
