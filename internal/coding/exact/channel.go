package exact

import (
	"math/bits"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/wire"
)

// channel is an encoder or a decoder, so that one function can describe both directions of a model.
// Each method returns what it was given, or else what it has read.
type channel struct {
	entropy.Coder
	encoder *entropy.Encoder // nil in a decoder
	out     entropy.BitWriter
	in      *entropy.BitReader
}

func newEncoder() *channel {
	encoder := entropy.NewEncoder()
	return &channel{Coder: encoder, encoder: encoder}
}

func (c *channel) finish(out []byte) []byte {
	return append(wire.AppendBlock(out, c.encoder.Finish()), c.out.Finish()...)
}

func newDecoder(in *wire.Reader) *channel {
	coder := entropy.NewDecoder(in.Block())
	return &channel{Coder: coder, in: entropy.NewBitReader(in.Rest())}
}

func (c *channel) decodes() bool { return c.encoder == nil }

// raw passes the low bits of a word as they are.
func (c *channel) raw(word uint64, count uint) uint64 {
	const most = 32
	if count > most {
		low := c.raw(word, most)
		return low | c.raw(word>>most, count-most)<<most
	}
	if c.decodes() {
		return c.in.Read(count)
	}
	word &= 1<<count - 1
	c.out.Write(word, count)
	return word
}

// tree passes some bits, the highest first, each with odds for those before it.
func (c *channel) tree(odds []entropy.Odds, word uint64, count uint) uint64 {
	node := uint64(1)
	for bit := count; bit > 0; bit-- {
		set := c.Bit(&odds[node], word>>(bit-1)&1 == 1)
		node *= 2
		if set {
			node++
		}
	}
	return node - 1<<count
}

// deltas learns how far numbers are from their predictions.
type deltas struct {
	lengths [64]entropy.Odds
	tops    [64][4]entropy.Odds
	sign    entropy.Odds
}

// size passes a number above zero. Its length is learnt with a shift, for numbers whose unit varies.
func (s *deltas) size(c *channel, size uint64, shift int) uint64 {
	const modelled = 2
	kind := c.tree(s.lengths[:], uint64(bits.Len64(size)-1+shift), 6)
	below := uint(int(kind)-shift) % 64
	rest := below - min(below, modelled)
	top := c.tree(s.tops[kind][:], size>>rest, below-rest)
	return 1<<below | top<<rest | c.raw(size, rest)
}

// delta passes a number other than zero.
func (s *deltas) delta(c *channel, delta int64, shift int) int64 {
	size := int64(s.size(c, uint64(max(delta, -delta)), shift))
	if c.Bit(&s.sign, delta < 0) {
		return -size
	}
	return size
}
