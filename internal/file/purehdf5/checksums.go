package purehdf5

import (
	"encoding/binary"
	"math/bits"
)

const checksumBytes = 4

// ignoresChecksums is set only by the fuzzer.
var ignoresChecksums bool

func check(structure []byte, stated uint32) {
	if lookup3(structure) != stated && !ignoresChecksums {
		fail("the checksum of a structure is wrong")
	}
}

// lookup3 is Bob Jenkins's hash of that name with a seed of zero, by which HDF5 checks its structures.
func lookup3(data []byte) uint32 {
	const start, blockBytes = 0xdeadbeef, 12
	seed := start + uint32(len(data))
	state := [3]uint32{seed, seed, seed}
	for len(data) > 0 {
		var block [blockBytes]byte
		data = data[copy(block[:], data):]
		for i := range state {
			state[i] += binary.LittleEndian.Uint32(block[4*i:])
		}

		if len(data) > 0 {
			stir(&state)
		} else {
			settle(&state)
		}
	}

	return state[2]
}

func stir(state *[3]uint32) {
	for round, turn := range [...]int{4, 6, 8, 16, 19, 4} {
		own, next, before := &state[round%3], &state[(round+1)%3], &state[(round+2)%3]
		*own = (*own - *before) ^ bits.RotateLeft32(*before, turn)
		*before += *next
	}
}

func settle(state *[3]uint32) {
	for round, turn := range [...]int{14, 11, 25, 16, 4, 14, 24} {
		own, before := &state[(round+2)%3], state[(round+1)%3]
		*own = (*own ^ before) - bits.RotateLeft32(before, turn)
	}
}

// fletcher32 is the checksum of the filter of that name. It sums big-endian pairs of bytes.
func fletcher32(data []byte) uint32 {
	fold := func(sum uint32) uint32 { return sum&0xffff + sum>>16 }
	var low, high uint32
	for len(data) > 0 {
		var pair [2]byte
		data = data[copy(pair[:], data):]
		low = fold(low + uint32(binary.BigEndian.Uint16(pair[:])))
		high = fold(high + low)
	}

	return fold(high)<<16 | fold(low)
}
