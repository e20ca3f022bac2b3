package kriging

import (
	"bytes"
	"math/bits"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/quantize"
)

// mask codes the class of every value in a tile. One description serves both directions:
// an encoder's classes are read and rewritten, and a decoder's start as Plain and are filled in.
//
// A sea floor is one number for each column, so the run of one class that ends a column is coded as its depth.
// Whatever lies above that is coded value by value. See docs/stream.md, "Mask".
type mask struct {
	route   *route
	layers  int
	lag     int
	classes []quantize.Class
	depths  []uint16
	weights weightSource
	batch   batch
}

// maskWeights gives the weights with which the neighbours' classes are interpolated.
var maskWeights = weighting{Variogram{Smoothness: 1, Nugget: 3}, neighbours}

// sixteenths interpolates a yes or no from a point's neighbours, given as one bit for each, to a number from 0 to 16.
func (m *mask) sixteenths(place int, pattern uint) int {
	solved := m.weights.at(place, &m.batch)
	sum := float32(0)
	for ; pattern != 0; pattern &= pattern - 1 {
		sum += solved[bits.TrailingZeros(pattern)][place%lanes]
	}
	return min(max(int(float32(sum*14)+1.5), 0), 16)
}

const unanimous = 1<<neighbours - 1

func (m *mask) column(place int) []quantize.Class {
	return m.classes[place*m.layers : (place+1)*m.layers]
}

func newMask(r *route, f frame, classes []quantize.Class) *mask {
	m := &mask{route: r, layers: f.layers, lag: f.lag, classes: classes, depths: make([]uint16, len(r.points))}
	m.weights.start(r, maskWeights)
	return m
}

// encode writes the mask, but for the depths, which it returns as a stream of their own.
func (m *mask) encode(coder *entropy.Encoder) (floor []byte) {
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

// decode mirrors encode.
func (m *mask) decode(coder *entropy.Decoder, floor []byte) {
	tail, scattered := m.header(coder, quantize.Plain, false)
	if tail != quantize.Plain {
		m.decodeFloor(floor)
		tails := bytes.Repeat([]byte{tail}, m.layers)
		for place, depth := range m.depths {
			copy(m.column(place)[depth:], tails)
		}
	}
	if scattered {
		m.scatter(coder)
	}
}

// header transmits the class that ends columns, or Plain for none, and whether anything is marked above it.
func (m *mask) header(coder entropy.Coder, tail quantize.Class, scattered bool) (quantize.Class, bool) {
	tail = quantize.Class(new(entropy.Integers).Count(coder, int(tail)) % quantize.Classes)
	if tail == quantize.Plain {
		for place := range m.depths {
			m.depths[place] = uint16(m.layers)
		}
	}
	return tail, entropy.Even(coder, scattered)
}

// survey picks the class that ends columns, if that is worth while, and measures the depths above it.
func (m *mask) survey() (tail quantize.Class, scattered bool) {
	var last [quantize.Classes]int
	for place := range m.depths {
		last[m.column(place)[m.layers-1]]++
	}
	last[quantize.Plain], last[quantize.Negative] = 0, 0
	for class, count := range last {
		if count > last[tail] && m.layers > 2 {
			tail = quantize.Class(class)
		}
	}
	inTails := 0
	for place := range m.depths {
		column, depth := m.column(place), m.layers
		if tail != quantize.Plain && column[depth-1] == tail {
			depth = quantize.LastRun(column)
		}
		m.depths[place] = uint16(depth)
		inTails += m.layers - depth
	}
	marked := len(m.classes) - plain(m.classes)
	if inTails < marked/2 {
		return quantize.Plain, true
	}
	return tail, inTails < marked
}

func plain(classes []quantize.Class) int { return bytes.Count(classes, []byte{quantize.Plain}) }
