package stream

import "meshz/internal/coding/wire"

func encodeExact[T wire.Float](values []T) []byte {
	shuffled := make([]byte, len(wire.Bytes(values)))
	wire.Shuffle(shuffled, wire.Bytes(values), wire.Size[T]())
	return wire.Zstd(appendHeader[T](nil, exact), shuffled)
}

func decodeExact[T wire.Float](values []T, in *wire.Reader) error {
	shuffled, err := wire.Unzstd(in.Rest(), len(wire.Bytes(values)))
	if err != nil {
		return err
	}
	wire.Unshuffle(wire.Bytes(values), shuffled, wire.Size[T]())
	return nil
}
