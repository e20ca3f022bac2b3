package quantize

import (
	"slices"

	"meshz/internal/coding/wire"
)

// Columns visits the points of a tile of version 1, and turns one column of positions at a time into values.
// See docs/stream1.md, "Body".
type Columns[T wire.Float] struct {
	field  *Field[T]
	linear linear
	exceptions[T]
	runs     [Classes][]T // a whole column of each class, to copy from
	place    int
	restored []T
	checksum uint32
}

// NewColumns starts a visit.
func NewColumns[T wire.Float](field *Field[T]) *Columns[T] {
	return &Columns[T]{field: field, linear: field.Scale.linear(), restored: make([]T, field.Layers())}
}

// ReadExceptions reads the palette and the patches, before the visit.
func (c *Columns[T]) ReadExceptions(in *wire.Reader) { c.read(in, len(c.field.Values)) }

// Checksum covers the restored values of the columns visited so far.
func (c *Columns[T]) Checksum() uint32 { return c.checksum }

// restore turns positions and classes into values, before patches.
func (c *Columns[T]) restore(positions []float64, classes []Class) {
	restored := c.restored
	positions = positions[:len(restored)]
	classes = classes[:len(restored)]
	plain := PlainRun(classes)
	end := len(restored)
	if last := classes[end-1]; last >= Verbatim && end > 4 {
		end = LastRun(classes)
		copy(restored[end:], c.runOf(last))
	}
	for l := toValues(&c.linear, restored[:plain], positions); l < end; l++ {
		if class := classes[l]; class < Verbatim {
			restored[l] = c.field.Scale.Value(positions[l], class == Negative)
		} else {
			restored[l] = c.palette[class%Classes]
		}
	}
}

func (c *Columns[T]) runOf(class Class) []T {
	class %= Classes
	if c.runs[class] == nil {
		c.runs[class] = slices.Repeat([]T{c.palette[class]}, len(c.restored))
	}
	return c.runs[class]
}

// Store takes the decoded positions of one point, and writes its values to the field.
func (c *Columns[T]) Store(point []int32, positions []float64, classes []Class) {
	c.restore(positions, classes)
	c.mend(c.restored, c.place)
	c.field.scatter(point, c.restored, c.field.Values)
	c.checksum = wire.Checksum(c.checksum, wire.Bytes(c.restored))
	c.place += len(c.restored)
}
