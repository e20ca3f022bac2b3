package kriging

import (
	"math/bits"
	"slices"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/mask"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
	"meshz/internal/support/memory"
)

// A tile's codes are in one section, or in two if its first layer is apart. See docs/spec/stream.md, "Body".
const sections = 2

// sectionRoom is the memory of a section, which passes from walk to walk.
type sectionRoom struct {
	tokens []entropy.Token
	tables entropy.Tables
}

// sectionWriter gathers the tokens of some layers, and the bits that go with them.
type sectionWriter struct {
	*sectionRoom
	raw       entropy.BitWriter
	signCoder *entropy.Encoder
	signs     signs
}

func newSectionWriter(room *sectionRoom, values int) *sectionWriter {
	room.tokens = memory.Resize(room.tokens, values+lanes)[:0]
	s := &sectionWriter{sectionRoom: room, signCoder: entropy.NewEncoder()}
	s.signs.coder = s.signCoder
	return s
}

// collect takes the tokens of some layers, and writes the raw bits of their codes. It needs room for those.
func (s *sectionWriter) collect(layers []layer, room []int32, isOnLattice bool) {
	before := len(s.tokens)
	tokens, codes := sift(layers, s.tokens[before:cap(s.tokens)], room)
	s.tokens = s.tokens[:before+tokens]
	for _, code := range room[:codes] {
		magnitude := uint64(max(code, -code))
		_, extra := entropy.Split(magnitude)
		low := magnitude & (1<<(extra&63) - 1)
		if isOnLattice {
			s.raw.Write(low, extra)
		} else {
			s.raw.Write(low<<1|uint64(uint32(code)>>31), extra+1)
		}
	}
}

// finish appends all of the section that follows its exceptions.
func (s *sectionWriter) finish(out []byte, classes *mask.Mask, w *walker) []byte {
	coder := entropy.NewEncoder()
	out = wire.AppendBlock(out, classes.Encode(coder))
	w.histogram.Count(s.tokens)
	code := entropy.Fit(&w.histogram)
	code.Transmit(coder, &s.tables)
	coder.Tokens(s.tokens, &s.tables)
	if w.lattice {
		out = wire.AppendBlock(out, s.signCoder.Finish())
	}

	return slices.Concat(wire.AppendBlock(out, s.raw.Finish()), coder.Finish())
}

// sectionReader reads the codes of some layers.
type sectionReader struct {
	tables *entropy.Tables
	coder  *entropy.Decoder
	raw    *entropy.BitReader
	signs  signs
}

// readSection reads the classes and the tables. It returns nil if they are not valid.
func readSection(in *wire.Reader, room *sectionRoom, classes *mask.Mask, isOnLattice bool) *sectionReader {
	const mostSymbols = 64 // so that a code is an int32
	s := &sectionReader{tables: &room.tables}
	floor := in.Block()
	if isOnLattice {
		s.signs.coder = entropy.NewDecoder(in.Block())
	}

	s.raw = entropy.NewBitReader(in.Block())
	s.coder = entropy.NewDecoder(in.Rest())
	if in.Err() != nil {
		return nil
	}

	classes.Decode(s.coder, floor)
	var code entropy.Code
	if !code.Transmit(s.coder, s.tables) || code.Symbols() > mostSymbols {
		return nil
	}

	return s
}

// readCodes reads those of some layers, which have two more after them.
func (s *sectionReader) readCodes(layers []layer) {
	var symbols [lanes]uint8
	for l := range len(layers) - carriedLayers {
		own := &layers[l]
		for missed := s.coder.Symbols(&own.expected, s.tables, &symbols); missed != 0; missed &= missed - 1 {
			lane := bits.TrailingZeros(missed) % lanes
			least, extra := entropy.Join(symbols[lane])
			raw := s.raw.Read(extra + 1)
			size, sign := int32(least+raw>>1), -int32(raw&1)
			own.code[lane] = size ^ sign - sign

			first, second := carriedOn(surpriseOf(size))
			layers[l+1].expected[lane] += first
			layers[l+2].expected[lane] += second
		}
	}
}

func (s *sectionReader) readMagnitude(context int32) int32 {
	least, extra := entropy.Join(s.coder.Symbol(&s.tables[context]))
	return int32(least + s.raw.Read(extra))
}

// firstClasses returns a mask with the classes of the first layer alone.
func (w *walker) firstClasses() ([]quantize.Class, *mask.Mask) {
	classes := make([]quantize.Class, len(w.route.Points))
	for place := range classes {
		classes[place] = w.classes[place*w.layers]
	}

	return classes, mask.New(w.route, 1, w.model.lag(), classes)
}

// allClasses returns the mask of the last section.
func (w *walker) allClasses() *mask.Mask {
	m := mask.New(w.route, w.layers, w.model.lag(), w.classes)
	m.KnowsFirst = w.hasFirstApart()
	return m
}

// hasFirstApart is false in a walk of the first layer alone, to which that is all.
func (w *walker) hasFirstApart() bool { return w.model.FirstApart && w.layers > 1 }
