package entropy

import "encoding/binary"

// BitWriter collects bits that are not worth modelling, least significant first.
type BitWriter struct {
	out     []byte
	pending uint64
	count   uint
}

// Write appends the low n bits of a value that has no others, for n up to 56.
func (w *BitWriter) Write(value uint64, n uint) {
	if w.count+n > 63 {
		w.spill()
	}
	w.pending |= value << (w.count & 63)
	w.count += n
}

func (w *BitWriter) spill() {
	whole := w.count / 8
	w.out = binary.LittleEndian.AppendUint64(w.out, w.pending)[:len(w.out)+int(whole)]
	w.pending >>= whole * 8
	w.count %= 8
}

// Len returns the number of bits so far.
func (w *BitWriter) Len() int { return 8*len(w.out) + int(w.count) }

// Finish returns the bits, padded with zeros to a whole byte.
func (w *BitWriter) Finish() []byte {
	w.count += 7
	size := len(w.out) + int(w.count/8)
	return binary.LittleEndian.AppendUint64(w.out, w.pending)[:size]
}

// BitReader reads what a BitWriter wrote, and zeros after that.
type BitReader struct {
	in       []byte
	position uint
}

// NewBitReader reads from data.
func NewBitReader(data []byte) *BitReader { return &BitReader{in: data} }

// Read returns the next n bits, for n up to 56.
func (r *BitReader) Read(n uint) uint64 {
	var word uint64
	if rest := r.in[min(r.position/8, uint(len(r.in))):]; len(rest) >= 8 {
		word = binary.LittleEndian.Uint64(rest)
	} else {
		for i, b := range rest {
			word |= uint64(b) << (8 * i)
		}
	}
	word >>= r.position % 8
	r.position += n
	return word & (1<<(n&63) - 1)
}
