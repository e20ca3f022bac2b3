package filter

import (
	"bytes"
	"io"
	"math"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// The options are constants, so no constructor can fail.
var (
	zstdEncoders [zstd.SpeedBestCompression + 1]sync.Pool
	zstdDecoders = sync.Pool{New: func() any {
		const mostChunkBytes = math.MaxUint32
		decoder, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(mostChunkBytes))
		return decoder
	}}
)

// Zstd appends a chunk as the Zstandard filter stores it: one frame, which states its size.
func Zstd(out, data []byte, level int) []byte {
	speed := zstd.EncoderLevelFromZstd(level)
	encoder, _ := zstdEncoders[speed].Get().(*zstd.Encoder)
	if encoder == nil {
		encoder, _ = zstd.NewWriter(nil,
			zstd.WithEncoderLevel(speed), zstd.WithSingleSegment(true), zstd.WithEncoderConcurrency(1))
	}
	defer zstdEncoders[speed].Put(encoder)
	return encoder.EncodeAll(data, out)
}

// Unzstd is the inverse of Zstd. It returns nothing with an error.
func Unzstd(out, frame []byte) ([]byte, error) {
	decoder, _ := zstdDecoders.Get().(*zstd.Decoder)
	defer zstdDecoders.Put(decoder)
	out, err := decoder.DecodeAll(frame, out)
	if err != nil {
		return nil, err
	}
	return out, nil
}

// UnzstdAtMost is Unzstd for a frame that may claim any size. It returns nothing for one beyond a limit.
func UnzstdAtMost(frame []byte, limit int) []byte {
	decoder, _ := zstdDecoders.Get().(*zstd.Decoder)
	defer zstdDecoders.Put(decoder)

	var header zstd.Header
	if header.Decode(frame) != nil || header.FrameContentSize > uint64(limit) {
		return nil
	}

	if decoder.Reset(bytes.NewReader(frame)) != nil {
		return nil
	}

	out, err := io.ReadAll(io.LimitReader(decoder, int64(limit)+1))
	if decoder.Reset(nil) != nil || err != nil || len(out) > limit {
		return nil
	}

	return out
}
