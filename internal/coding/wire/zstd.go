package wire

import (
	"sync"

	"github.com/klauspost/compress/zstd"
)

// The options are constants, so neither constructor can fail.
var (
	zstdEncoder = sync.OnceValue(func() *zstd.Encoder {
		encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderCRC(false), zstd.WithWindowSize(1<<20),
			zstd.WithLowerEncoderMem(true))
		return encoder
	})
	zstdDecoder = sync.OnceValue(func() *zstd.Decoder {
		decoder, _ := zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderMaxWindow(1<<23))
		return decoder
	})
)

// Zstd appends data as a zstd frame.
func Zstd(out, data []byte) []byte { return zstdEncoder().EncodeAll(data, out) }

// Unzstd inflates a frame that must hold exactly size bytes.
func Unzstd(frame []byte, size int) ([]byte, error) {
	const densest = 1 << 15 // a four-byte zstd block holds at most 128 KiB
	if size/densest > len(frame) {
		return nil, ErrCorrupt
	}
	data, err := zstdDecoder().DecodeAll(frame, make([]byte, 0, size))
	if err != nil || len(data) != size {
		return nil, ErrCorrupt
	}
	return data, nil
}
