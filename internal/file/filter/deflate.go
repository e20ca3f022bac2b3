package filter

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/adler32"
	"io"
	"sync"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/zlib"
)

const (
	// thoroughLevel is the lowest at which this deflate never does much worse than zlib's fastest.
	// Higher ones take several times as long on numbers, and gain little.
	thoroughLevel = 7
	quickLevel    = 4
)

var deflaters [thoroughLevel + 1]sync.Pool

// deflate writes a zlib stream. It treats the byte planes of a large chunk apart, since they differ widely.
func deflate(out, data []byte, level uint32, planes int) []byte {
	const leastPlane = 1 << 10
	level = min(level, thoroughLevel)
	out = append(out, 0x78, 0x9c) // deflate with its largest window
	rest := data
	for size := len(data) / planes; size >= leastPlane && len(rest) > size; rest = rest[size:] {
		out = appendBlocks(out, rest[:size], levelFor(rest[:size], level), (*flate.Writer).Flush)
	}
	out = appendBlocks(out, rest, levelFor(rest, level), (*flate.Writer).Close)
	return binary.BigEndian.AppendUint32(out, adler32.Checksum(data))
}

// appendBlocks deflates some bytes on their own. Writing to memory at a valid level cannot fail.
func appendBlocks(out, data []byte, level uint32, end func(*flate.Writer) error) []byte {
	sink := bytes.NewBuffer(out)
	writer, _ := deflaters[level].Get().(*flate.Writer)
	if writer == nil {
		writer, _ = flate.NewWriter(sink, int(level))
	}
	defer deflaters[level].Put(writer)
	writer.Reset(sink)
	_, _ = writer.Write(data)
	_ = end(writer)
	return sink.Bytes()
}

// levelFor tries the middle of a plane, to see whether a thorough search would be worth its time.
func levelFor(plane []byte, wanted uint32) uint32 {
	const leastSample, longSample = 4 << 10, 16 << 10
	const soonDone = 0.05 // this and worthIt are shares of the sample
	size := max(len(plane)/32, leastSample)
	if wanted < thoroughLevel || len(plane) < 4*size {
		return wanted
	}
	worthIt := 0.04
	if size < longSample { // it misses the repeats that lie far apart
		worthIt = 0.02
	}
	sample := plane[(len(plane)-size)/2:][:size]
	share := func(level uint32) float64 {
		return float64(len(appendBlocks(nil, sample, level, (*flate.Writer).Flush))) / float64(size)
	}
	if quick := share(quickLevel); quick < soonDone || quick-share(thoroughLevel) > worthIt {
		return thoroughLevel
	}
	return quickLevel
}

// inflate fills out, and reads on to the end of the stream, where its checksum is.
func inflate(out, data []byte) (ok bool) {
	in, err := zlib.NewReader(bytes.NewReader(data))
	if err != nil {
		return false
	}
	if _, err := io.ReadFull(in, out); err != nil {
		return false
	}
	n, err := in.Read(make([]byte, 1))
	return n == 0 && errors.Is(err, io.EOF)
}
