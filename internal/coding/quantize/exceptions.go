package quantize

import "meshz/internal/coding/wire"

// Class says what kind of value a place holds.
type Class = uint8

// Classes from Verbatim up are holes, which take no part in prediction. The assembly depends on these numbers.
const (
	Plain        Class = iota
	Negative           // on a logarithmic scale
	Verbatim           // stored as a patch
	Zero               // +0
	firstPalette       // this and later classes are the special values met in a tile

	// Classes is the number of classes.
	Classes = 16
)

// exceptions is what a predictor cannot reproduce of a tile: the special values, and patches for values that would
// miss the bound. See docs/spec/stream.md, "Body".
type exceptions[T wire.Float] struct {
	palette  [Classes]T
	specials int
	patches  []patch[T]
}

// patch overrides the value at a place, counted in the order of visiting.
type patch[T wire.Float] struct {
	place int
	value T
}

func (e *exceptions[T]) classOf(special T) Class {
	end := firstPalette + Class(e.specials)
	for class := Zero; class < end; class++ {
		if wire.Bits(e.palette[class]) == wire.Bits(special) {
			return class
		}
	}
	if end == Classes {
		return Verbatim
	}
	e.palette[end] = special
	e.specials++
	return end
}

func (e *exceptions[T]) append(out []byte) []byte {
	out = wire.AppendCount(out, len(e.patches)*Classes+e.specials)
	out = wire.Append(out, e.palette[firstPalette:][:e.specials]...)
	previous := 0
	for _, p := range e.patches {
		out = wire.Append(wire.AppendCount(out, p.place-previous), p.value)
		previous = p.place
	}
	return out
}

// read reads what append wrote, for a field of some number of values.
func (e *exceptions[T]) read(in *wire.Reader, values int) {
	counts := in.Count(in.Len() * Classes)
	e.specials = counts % Classes
	if e.specials > Classes-int(firstPalette) {
		in.Fail()
		return
	}
	for i := range e.specials {
		e.palette[int(firstPalette)+i] = wire.Read[T](in)
	}
	place := 0
	for i := 0; i < counts/Classes && in.Err() == nil; i++ {
		place += in.Count(values - place)
		e.patches = append(e.patches, patch[T]{place, wire.Read[T](in)})
	}
}

// mend applies the patches of some values that start at a place.
func (e *exceptions[T]) mend(values []T, place int) {
	for len(e.patches) > 0 && e.patches[0].place < place+len(values) {
		values[e.patches[0].place-place] = e.patches[0].value
		e.patches = e.patches[1:]
	}
}
