package quantize

import (
	"bytes"
	"slices"

	"meshz/internal/coding/wire"
)

// Class says what kind of value a place holds.
type Class = uint8

// Classes from Verbatim up are holes, which take no part in prediction.
const (
	Plain        Class = iota
	Negative           // on a logarithmic scale
	Verbatim           // stored as a patch
	Zero               // +0
	firstPalette       // this and later classes are the special values met in a tile

	// Classes is the number of classes.
	Classes = 16
)

// patch overrides the value at a place, counted in the order of visiting.
type patch[T wire.Float] struct {
	place int
	value T
}

// Columns visits the points of a tile, one column of layers at a time. It keeps what a predictor
// cannot reproduce: the special values, and patches for values that would miss the bound.
// See docs/stream.md, "Body".
type Columns[T wire.Float] struct {
	field    *Field[T]
	linear   linear
	palette  [Classes]T
	runs     [Classes]run[T]
	classes  Class // in use
	patches  []patch[T]
	place    int
	original []T
	scratch  []T
	restored []T
	checksum uint32
}

// NewColumns starts a visit.
func NewColumns[T wire.Float](field *Field[T]) *Columns[T] {
	layers := field.Layers()
	return &Columns[T]{
		field:    field,
		linear:   field.Scale.linear(),
		classes:  firstPalette,
		scratch:  make([]T, layers),
		restored: make([]T, layers),
	}
}

// Checksum covers the restored values of the columns visited so far.
func (c *Columns[T]) Checksum() uint32 { return c.checksum }

// Load gives an encoder the class and position of each layer of a point.
func (c *Columns[T]) Load(point int, positions []float64, classes []Class) {
	c.original = c.field.column(point, c.scratch)
	original, scale := c.original, c.field.Scale
	positions = positions[:len(original)]
	classes = classes[:len(original)]
	done := toPositions(&c.linear, original, positions)
	clear(classes[:done])
	for l := done; l < len(original); l++ {
		x := original[l]
		if !scale.fills.Ordinary(x) {
			classes[l] = c.classOf(x)
			if classes[l] > Verbatim && isLongRun(original[l:]) {
				copy(classes[l:], c.runOf(classes[l]).classes)
				return
			}
			continue
		}
		y := (float64(x) - c.linear.origin) * c.linear.inverse
		class := Plain
		if scale.logarithmic {
			y = scale.Position(x)
			if x < 0 {
				class = Negative
			}
		}
		if !(y < Reach && y > -Reach) {
			class = Verbatim
		}
		positions[l], classes[l] = y, class
	}
}

// isLongRun reports whether some values are all the same bits, and enough to be worth copying at once.
func isLongRun[T wire.Float](values []T) bool {
	return len(values) > 4 && bytes.Equal(wire.Bytes(values[1:]), wire.Bytes(values[:len(values)-1]))
}

func (c *Columns[T]) classOf(special T) Class {
	for class := Zero; class < c.classes; class++ {
		if wire.Bits(c.palette[class]) == wire.Bits(special) {
			return class
		}
	}
	if c.classes == Classes {
		return Verbatim
	}
	c.palette[c.classes] = special
	c.classes++
	return c.classes - 1
}

// restore turns positions and classes into values, before patches. It returns the number of leading Plain values.
func (c *Columns[T]) restore(positions []float64, classes []Class) (plain int) {
	restored := c.restored
	positions = positions[:len(restored)]
	classes = classes[:len(restored)]
	plain = PlainRun(classes)
	end := len(restored)
	if last := classes[end-1]; last >= Verbatim && end > 4 {
		end = LastRun(classes)
		copy(restored[end:], c.runOf(last).values)
	}
	for l := toValues(&c.linear, restored[:plain], positions); l < end; l++ {
		if class := classes[l]; class < Verbatim {
			restored[l] = c.field.Scale.Value(positions[l], class == Negative)
		} else {
			restored[l] = c.palette[class%Classes]
		}
	}
	return plain
}

// run is a whole column of one class, to copy from.
type run[T wire.Float] struct {
	values  []T
	classes []Class
}

func (c *Columns[T]) runOf(class Class) *run[T] {
	r := &c.runs[class%Classes]
	if r.values == nil {
		r.values = slices.Repeat([]T{c.palette[class%Classes]}, len(c.restored))
		r.classes = bytes.Repeat([]byte{class}, len(c.restored))
	}
	return r
}

// Check takes the decoded positions of the column last loaded, and patches the values that miss the bound.
func (c *Columns[T]) Check(positions []float64, classes []Class) {
	plain := c.restore(positions, classes)
	end := len(c.restored)
	for end > plain && classes[end-1] > Verbatim {
		end = LastRun(classes[:end])
	}
	for l := accept(&c.linear, c.original[:plain], c.restored); l < end; l++ {
		x, class := c.original[l], classes[l]
		missesBound := class < Verbatim && !c.field.Scale.Accepts(x, c.restored[l])
		if class == Verbatim || missesBound {
			c.restored[l] = x
			c.patches = append(c.patches, patch[T]{c.place + l, x})
		}
	}
	c.field.Sum.Add(wire.Sum(wire.Bytes(c.restored)))
	c.advance()
}

// Store takes the decoded positions of a point, and writes its values to the field.
func (c *Columns[T]) Store(point int, positions []float64, classes []Class) {
	c.restore(positions, classes)
	for len(c.patches) > 0 && c.patches[0].place < c.place+len(c.restored) {
		c.restored[c.patches[0].place-c.place] = c.patches[0].value
		c.patches = c.patches[1:]
	}
	c.field.setColumn(point, c.restored)
	c.advance()
}

func (c *Columns[T]) advance() {
	c.checksum = wire.Checksum(c.checksum, wire.Bytes(c.restored))
	c.place += len(c.restored)
}

// AppendExceptions writes the palette and the patches, after the visit.
func (c *Columns[T]) AppendExceptions(out []byte) []byte {
	out = wire.AppendCount(out, len(c.patches)*Classes+int(c.classes-firstPalette))
	out = wire.Append(out, c.palette[firstPalette:c.classes]...)
	previous := 0
	for _, p := range c.patches {
		out = wire.Append(wire.AppendCount(out, p.place-previous), p.value)
		previous = p.place
	}
	return out
}

// ReadExceptions reads what AppendExceptions wrote, before the visit.
func (c *Columns[T]) ReadExceptions(r *wire.Reader) {
	counts := r.Count(r.Len() * Classes)
	if counts%Classes > Classes-int(firstPalette) {
		r.Fail()
		return
	}
	for i := range counts % Classes {
		c.palette[int(firstPalette)+i] = wire.Read[T](r)
	}
	place := 0
	for i := 0; i < counts/Classes && r.Err() == nil; i++ {
		place += r.Count(len(c.field.Values) - place)
		c.patches = append(c.patches, patch[T]{place, wire.Read[T](r)})
	}
}
