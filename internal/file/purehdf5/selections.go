package purehdf5

import (
	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
)

// The kinds of selection.
const (
	pointSelection = 1
	slabSelection  = 2
)

// selection is some points of a dataset, or some boxes, each as its first and its last point. Other kinds have none.
type selection struct {
	kind, rank int
	// places is nil where a pattern stands for them: the start, the stride, the count and the size along each axis.
	places, pattern []int64
}

func readSelection(c *cursor) (s selection) {
	s.kind = c.small(4)
	version, width, isRegular := c.small(4), 4, false
	switch {
	case version == 1:
		c.take(8)
	case version == 2 && s.kind == pointSelection:
		width = c.byte()
	case version == 2:
		isRegular, width = c.byte()&1 != 0, 8
		c.take(4)
	case version == 3:
		isRegular, width = c.byte()&1 != 0, c.byte()
	default:
		refuse("a selection of version %d", version)
	}

	if s.kind != pointSelection && s.kind != slabSelection {
		return s
	}

	if s.rank = c.small(4); s.rank == 0 || s.rank > mostAxes || width == 0 {
		fail("a selection has %d axes", s.rank)
	}

	numbers := func(count int64) (all []int64) {
		for list := c.part(int(tree.Product([]int64{count, int64(s.rank * width)}))); len(list.data) > 0; {
			all = append(all, list.orUndefined(width))
		}

		return all
	}
	if isRegular {
		s.pattern = numbers(4)
	} else {
		s.places = numbers(c.number(width) * int64(s.kind))
	}

	return s
}

// boxes lists those of a pattern, with the last axis fastest.
func (s selection) boxes() (places []int64) {
	const mostBoxes = 1 << 20
	counts := make([]int64, s.rank)
	for axis := range counts {
		counts[axis] = s.pattern[4*axis+2]
	}

	if tree.Product(counts) > mostBoxes {
		refuse("a reference to more than %d parts of a dataset", mostBoxes)
	}

	grid := tree.NewGrid(tree.Whole(counts), tree.Blocks(counts, nil, 1))
	for i := range grid.Len() {
		corners := make([]int64, 2*s.rank)
		for axis, number := range grid.Cell(i).Start {
			start, stride, size := s.pattern[4*axis], s.pattern[4*axis+1], s.pattern[4*axis+3]
			corners[axis] = start + number*stride
			corners[s.rank+axis] = corners[axis] + size - 1
		}

		places = append(places, corners...)
	}

	return places
}

// encodeRegion returns a selection and the shape of its dataset as the library encodes them, in its oldest form.
func encodeRegion(dims []int64, c *cursor) []byte {
	const lengthBytes, hasMaxDims = 8, 1
	shape := []byte{1, byte(len(dims)), hasMaxDims, 0, 0, 0, 0, 0}
	shape = wire.Append(wire.Append(shape, dims...), dims...)
	out := append(wire.Append([]byte{spaceMessage, 0, lengthBytes}, uint32(len(shape))), shape...)

	s := readSelection(c)
	if s.pattern != nil {
		s.places = s.boxes()
	}

	var words []uint32
	if s.rank > 0 {
		words = []uint32{uint32(s.rank), uint32(len(s.places) / s.rank / s.kind)}
	}

	for _, place := range s.places {
		words = append(words, uint32(place))
	}

	return wire.Append(wire.Append(out, uint32(s.kind), 1, 0, uint32(4*len(words))), words...)
}
