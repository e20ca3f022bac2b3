package wire

import "encoding/binary"

// Shuffle groups the bytes of width-byte elements by significance, which helps a general compressor.
func Shuffle(out, data []byte, width int) {
	n, done := len(data)/width, 0
	if width%4 == 0 {
		done = n - n%8
		for b := 0; b < width; b += 4 {
			for i := 0; i < done; i += 8 {
				from := data[i*width+b:]
				row := func(k int) uint64 { return pair(from, k, width) }
				w0, w1, w2, w3 := turn(row(0), row(1), row(2), row(3))
				binary.LittleEndian.PutUint64(out[b*n+i:], w0)
				binary.LittleEndian.PutUint64(out[(b+1)*n+i:], w1)
				binary.LittleEndian.PutUint64(out[(b+2)*n+i:], w2)
				binary.LittleEndian.PutUint64(out[(b+3)*n+i:], w3)
			}
		}
	}
	for b := range width {
		for i := done; i < n; i++ {
			out[b*n+i] = data[i*width+b]
		}
	}
}

// Unshuffle is the inverse of Shuffle.
func Unshuffle(out, data []byte, width int) {
	n, done := len(data)/width, 0
	if width%4 == 0 {
		done = n - n%8
		for b := 0; b < width; b += 4 {
			for i := 0; i < done; i += 8 {
				plane := func(k int) uint64 { return binary.LittleEndian.Uint64(data[(b+k)*n+i:]) }
				w0, w1, w2, w3 := turn(plane(0), plane(1), plane(2), plane(3))
				to := out[i*width+b:]
				putPair(to, 0, width, w0)
				putPair(to, 1, width, w1)
				putPair(to, 2, width, w2)
				putPair(to, 3, width, w3)
			}
		}
	}
	for b := range width {
		for i := done; i < n; i++ {
			out[i*width+b] = data[b*n+i]
		}
	}
}

// pair returns four bytes of one element, and four of the element that is four later.
func pair(data []byte, i, width int) uint64 {
	low, high := binary.LittleEndian.Uint32(data[i*width:]), binary.LittleEndian.Uint32(data[(i+4)*width:])
	return uint64(low) | uint64(high)<<32
}

func putPair(data []byte, i, width int, word uint64) {
	binary.LittleEndian.PutUint32(data[i*width:], uint32(word))
	binary.LittleEndian.PutUint32(data[(i+4)*width:], uint32(word>>32))
}

// turn transposes the four by four bytes in each half of four words.
func turn(a, b, c, d uint64) (_, _, _, _ uint64) {
	const bytes, halves = 0x00ff00ff00ff00ff, 0x0000ffff0000ffff
	a, b = exchange(a, b, 8, bytes)
	c, d = exchange(c, d, 8, bytes)
	a, c = exchange(a, c, 16, halves)
	b, d = exchange(b, d, 16, halves)
	return a, b, c, d
}

// exchange swaps some bits of one word with those further up in the word before.
func exchange(first, second uint64, shift uint, mask uint64) (_, _ uint64) {
	differing := (first>>shift ^ second) & mask
	return first ^ differing<<shift, second ^ differing
}
