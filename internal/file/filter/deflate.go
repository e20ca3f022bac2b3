package filter

import (
	"bytes"
	"errors"
	"io"
	"sync"

	"github.com/klauspost/compress/zlib"
)

// thoroughLevel is the lowest at which this deflate never does much worse than zlib's fastest.
// Higher ones take several times as long on numbers, and gain little.
const thoroughLevel = 7

var deflaters [thoroughLevel + 1]sync.Pool

// deflate ends a block after each of the byte planes of a large chunk, since their statistics differ widely.
// Writing to memory at a valid level cannot fail.
func deflate(out, data []byte, level uint32, planes int) []byte {
	const leastPlane = 1 << 10
	level = min(level, thoroughLevel)
	sink := bytes.NewBuffer(out)
	writer, _ := deflaters[level].Get().(*zlib.Writer)
	if writer == nil {
		writer, _ = zlib.NewWriterLevel(sink, int(level))
	}
	defer deflaters[level].Put(writer)
	writer.Reset(sink)
	for plane := len(data) / planes; plane >= leastPlane && len(data) > plane; data = data[plane:] {
		_, _ = writer.Write(data[:plane])
		_ = writer.Flush()
	}
	_, _ = writer.Write(data)
	_ = writer.Close()
	return sink.Bytes()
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
