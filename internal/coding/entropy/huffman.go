package entropy

import (
	"cmp"
	"math/bits"
	"slices"

	"meshz/internal/coding/wire"
)

// longestWord is beyond the depth of a Huffman tree over any field that fits in memory.
const longestWord = 56

type word struct {
	symbol uint16
	length uint8
}

// AppendHuffman appends 16-bit codes under their canonical Huffman code, table first.
// See docs/spec/stream.md, "Traversal".
func AppendHuffman(out []byte, codes []uint16) []byte {
	counts := make([]int, 1<<16)
	for _, code := range codes {
		counts[code]++
	}
	words := wordLengths(counts)
	out = wire.AppendCount(wire.AppendCount(out, len(codes)), len(words))
	previous := 0
	for _, w := range words {
		out = wire.AppendCount(out, int(w.symbol)-previous)
		previous = int(w.symbol)
	}
	for _, w := range words {
		out = append(out, w.length)
	}

	sortCanonically(words)
	patterns, lengths := make([]uint64, 1<<16), make([]uint8, 1<<16)
	pattern, length := uint64(0), uint8(0)
	for _, w := range words {
		pattern = pattern << (w.length - length)
		length = w.length
		patterns[w.symbol] = bits.Reverse64(pattern) >> (64 - length)
		lengths[w.symbol] = length
		pattern++
	}
	var stream BitWriter
	for _, code := range codes {
		stream.Write(patterns[code], uint(lengths[code]))
	}
	return wire.AppendBlock(out, stream.Finish())
}

// wordLengths returns the symbols in use, in order, with their depths in a Huffman tree.
func wordLengths(counts []int) []word {
	var words []word
	var leaves []int
	for symbol, count := range counts {
		if count > 0 {
			leaves = append(leaves, len(words))
			words = append(words, word{symbol: uint16(symbol)})
		}
	}
	if len(words) == 0 {
		return nil
	}
	weight := make([]int, len(words), 2*len(words)-1)
	for i, w := range words {
		weight[i] = counts[w.symbol]
	}
	slices.SortStableFunc(leaves, func(a, b int) int { return cmp.Compare(weight[a], weight[b]) })
	parent := make([]int, cap(weight))
	branch := len(words)
	for len(weight) < len(parent) {
		sum := 0
		for range 2 {
			lightest := branch
			if len(leaves) > 0 && (branch == len(weight) || weight[leaves[0]] <= weight[branch]) {
				lightest, leaves = leaves[0], leaves[1:]
			} else {
				branch++
			}
			parent[lightest] = len(weight)
			sum += weight[lightest]
		}
		weight = append(weight, sum)
	}
	depth := make([]uint8, len(parent))
	for node := len(parent) - 2; node >= 0; node-- {
		depth[node] = depth[parent[node]] + 1
	}
	for i := range words {
		words[i].length = max(depth[i], 1)
	}
	return words
}

func sortCanonically(words []word) {
	slices.SortStableFunc(words, func(a, b word) int { return cmp.Compare(a.length, b.length) })
}

// ReadHuffman reads at most limit codes that AppendHuffman wrote.
func ReadHuffman(r *wire.Reader, limit int) []uint16 {
	count := r.Count(min(limit, 8*r.Len()))
	words := make([]word, r.Count(1<<16))
	symbol := 0
	for i := range words {
		symbol += r.Count(1<<16 - 1)
		words[i].symbol = uint16(symbol)
	}
	var ofLength [longestWord + 1]uint64
	for i := range words {
		words[i].length = uint8(r.Count(longestWord))
		ofLength[words[i].length]++
	}
	sortCanonically(words)
	stream := NewBitReader(r.Block())
	codes := make([]uint16, count)
	for i := range codes {
		offset, skipped := stream.Read(1), uint64(0)
		for length := 1; offset >= ofLength[length]; length++ {
			if length == longestWord {
				r.Fail()
				return nil
			}
			offset = (offset-ofLength[length])<<1 | stream.Read(1)
			skipped += ofLength[length]
		}
		codes[i] = words[skipped+offset].symbol
	}
	return codes
}
