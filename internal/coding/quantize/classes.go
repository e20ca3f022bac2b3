package quantize

import (
	"encoding/binary"
	"math/bits"
)

// These look at eight classes at a time, as the bytes of a word.

// inEveryByte, times a byte, is a word that has that byte eight times.
const inEveryByte = 0x0101010101010101

// AtLeast returns a word with a one in each byte whose class, of the first eight, is least or more.
// Classes are small, so adding 128 − least sets the top bit of just those, and carries into no other.
func AtLeast(classes []Class, least Class) uint64 {
	raised := binary.LittleEndian.Uint64(classes) + uint64(128-least)*inEveryByte
	return raised >> 7 & inEveryByte
}

// AllHoles reports whether the first eight classes are all holes.
func AllHoles(classes []Class) bool { return AtLeast(classes, Verbatim) == inEveryByte }

// LastRun returns where the run of one class that ends some classes starts.
// The leading zero bytes of a difference from that class are the classes that match it.
func LastRun(classes []Class) int {
	n := len(classes)
	last := classes[n-1]
	for ; n >= 8; n -= 8 {
		if difference := binary.LittleEndian.Uint64(classes[n-8:]) ^ uint64(last)*inEveryByte; difference != 0 {
			return n - bits.LeadingZeros64(difference)/8
		}
	}

	for n > 0 && classes[n-1] == last {
		n--
	}

	return n
}
