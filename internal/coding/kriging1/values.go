package kriging1

import (
	"meshz/internal/coding/frame1"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
)

// firstSpecial is the class of the first special value that a tile lists.
const firstSpecial = quantize.Zero + 1

// restorer turns the positions of a tile into values, one column at a time. See docs/spec/stream1.md, "Body".
type restorer[T wire.Float] struct {
	field    *quantize.Field[T]
	frame    *frame1.Frame[T]
	palette  [quantize.Classes]T // the value of each class of hole
	patches  []patch[T]
	column   []T
	place    int    // how many values have been restored
	checksum uint32 // of those
}

// patch overrides the value at a place, counted in the order of visiting.
type patch[T wire.Float] struct {
	place int
	value T
}

// readRestorer reads the palette and the patches of a tile.
func readRestorer[T wire.Float](in *wire.Reader, field *quantize.Field[T], frame *frame1.Frame[T]) *restorer[T] {
	r := &restorer[T]{field: field, frame: frame, column: make([]T, field.Layers())}
	counts := in.Count(in.Len() * quantize.Classes)
	patches, specials := counts/quantize.Classes, counts%quantize.Classes
	if specials > len(r.palette[firstSpecial:]) {
		in.Fail()
		return r
	}

	for i := range specials {
		r.palette[int(firstSpecial)+i] = wire.Read[T](in)
	}

	place := 0
	for i := 0; i < patches && in.Err() == nil; i++ {
		place += in.Count(len(field.Values) - place)
		r.patches = append(r.patches, patch[T]{place, wire.Read[T](in)})
	}

	return r
}

// store takes the decoded positions of one point, and writes its values to the field.
func (r *restorer[T]) store(point int, positions []float64, classes []quantize.Class) {
	for l, class := range classes {
		if class < quantize.Verbatim {
			r.column[l] = r.frame.Value(positions[l], class == quantize.Negative)
		} else {
			r.column[l] = r.palette[class%quantize.Classes]
		}
	}

	end := r.place + len(r.column)
	for ; len(r.patches) > 0 && r.patches[0].place < end; r.patches = r.patches[1:] {
		r.column[r.patches[0].place-r.place] = r.patches[0].value
	}

	r.place = end
	r.checksum = wire.Checksum(r.checksum, wire.Bytes(r.column))

	inner := r.field.Inner
	for l := 0; l < len(r.column); l += inner {
		copy(r.field.Values[r.field.Index(point, l):], r.column[l:][:inner])
	}
}
