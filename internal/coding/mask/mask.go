// Package mask codes the class of every value in a tile.
//
// A sea floor is one number for each column, so the run of one class that ends a column is coded as its depth.
// Whatever lies above that is coded value by value. See docs/spec/stream.md, "Mask".
package mask

import (
	"bytes"
	"math/bits"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
)

// Mask is the classes of a tile. One description serves both directions:
// an encoder's classes are read and rewritten, and a decoder's start as Plain and are filled in.
type Mask struct {
	// Depths has, for each place, where the run that ends its column starts.
	Depths []uint16
	// KnowsFirst is set where a decoder has the classes of the first layer already.
	KnowsFirst bool

	route   *route.Route
	layers  int
	lag     int
	classes []quantize.Class
	weights route.Solver
}

// weighting is how the neighbours' classes are interpolated.
var weighting = route.Weighting{Smoothness: 1, Nugget: 3, Stretch: route.Unstretched}

// sixteenths interpolates a yes or no from a point's neighbours, given as one bit for each, to a number from 0 to 16.
func (m *Mask) sixteenths(place int, pattern uint) int {
	switch pattern { // these need no weights, which add up to 1
	case 0:
		return 1
	case unanimous:
		return 15
	}

	solved := m.weights.At(place)
	sum := float32(0)
	for ; pattern != 0; pattern &= pattern - 1 {
		sum += solved[bits.TrailingZeros(pattern)][place%route.Lanes]
	}
	return min(max(int(float32(sum*14)+1.5), 0), 16)
}

const unanimous = 1<<route.Neighbours - 1

func (m *Mask) column(place int) []quantize.Class {
	return m.classes[place*m.layers : (place+1)*m.layers]
}

// New takes the classes of each place's layers. Layers that are lag apart are alike.
func New(r *route.Route, layers, lag int, classes []quantize.Class) *Mask {
	m := &Mask{Depths: make([]uint16, len(r.Points)), route: r, layers: layers, lag: lag}
	m.classes = classes[:len(r.Points)*layers]
	m.weights.Start(r, weighting)
	return m
}

// Encode writes the mask, but for the depths, which it returns as a stream of their own.
func (m *Mask) Encode(coder *entropy.Encoder) (floor []byte) {
	tail, scattered := m.survey()
	m.header(coder, tail, scattered)
	if tail != quantize.Plain {
		floor = m.encodeFloor()
	}
	if scattered {
		m.scatter(coder)
	}
	return floor
}

// Decode mirrors Encode.
func (m *Mask) Decode(coder *entropy.Decoder, floor []byte) {
	tail, scattered := m.header(coder, quantize.Plain, false)
	if tail != quantize.Plain {
		m.decodeFloor(floor)
		tails := bytes.Repeat([]byte{tail}, m.layers)
		for place, depth := range m.Depths {
			copy(m.column(place)[depth:], tails)
		}
	}
	if scattered {
		m.scatter(coder)
	}
}

// header transmits the class that ends columns, or Plain for none, and whether anything is marked above it.
func (m *Mask) header(coder entropy.Coder, tail quantize.Class, scattered bool) (quantize.Class, bool) {
	tail = quantize.Class(new(entropy.Integers).Count(coder, int(tail)) % quantize.Classes)
	if tail == quantize.Plain {
		for place := range m.Depths {
			m.Depths[place] = uint16(m.layers)
		}
	}
	return tail, entropy.Even(coder, scattered)
}

// survey picks the class that ends columns, if that is worth while, and measures the depths above it.
func (m *Mask) survey() (tail quantize.Class, scattered bool) {
	marked := len(m.classes) - plain(m.classes)
	if marked == 0 {
		return quantize.Plain, false
	}
	var last [quantize.Classes]int
	for place := range m.Depths {
		last[m.column(place)[m.layers-1]]++
	}
	last[quantize.Plain], last[quantize.Negative] = 0, 0
	for class, count := range last {
		if count > last[tail] && m.layers > 2 {
			tail = quantize.Class(class)
		}
	}
	inTails := 0
	for place := range m.Depths {
		column, depth := m.column(place), m.layers
		if tail != quantize.Plain && column[depth-1] == tail {
			depth = quantize.LastRun(column)
		}
		m.Depths[place] = uint16(depth)
		inTails += m.layers - depth
	}
	if inTails < marked/2 {
		return quantize.Plain, true
	}
	return tail, inTails < marked
}

func plain(classes []quantize.Class) int { return bytes.Count(classes, []byte{quantize.Plain}) }
