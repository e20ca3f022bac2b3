package traversal

import (
	"meshz/internal/coding/entropy"
	"meshz/internal/coding/frame1"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// layersPerGroup is how many layers share a Huffman code. Groups are coded in parallel.
const layersPerGroup = 8

// Encode appends the stream of a field, and returns the checksum of what it decodes to.
func Encode[T wire.Float](
	out []byte, g *Graph, field *quantize.Field[T], frame *frame1.Frame[T], threads parallel.Threads,
) ([]byte, uint32) {
	streams := make([][]byte, groups(field))
	sums := make([]uint32, field.Layers())
	parallel.Ranges(field.Layers(), layersPerGroup, threads, func(from, to int) {
		walk := NewWalk(g)
		values := make([]T, field.Points)
		encoder := NewEncoder(walk, values, frame)
		for layer := from; layer < to; layer++ {
			for point := range values {
				values[point] = field.Values[field.Index(point, layer)]
			}
			walk.Run(encoder)
			sums[layer] = wire.Checksum(0, wire.Bytes(encoder.restored))
			field.Sum.Add(wire.Sum(wire.Bytes(encoder.restored)))
		}
		streams[from/layersPerGroup] = encoder.Append(nil)
	})
	for _, stream := range streams {
		out = append(out, stream...)
	}
	return out, wire.Checksum(0, wire.Bytes(sums))
}

func groups[T wire.Float](field *quantize.Field[T]) int {
	return (field.Layers() + layersPerGroup - 1) / layersPerGroup
}

// Append compresses the codes with Huffman, and then all with zstd.
func (l *Layer[T]) Append(out []byte) []byte {
	plain := wire.AppendBlock(entropy.AppendHuffman(nil, l.Codes), wire.Bytes(l.Exact))
	return wire.AppendBlock(wire.AppendCount(out, len(plain)), wire.Zstd(nil, plain))
}

// Decode fills a field from what Encode wrote, and returns the checksum of its values.
func Decode[T wire.Float](
	in *wire.Reader, g *Graph, field *quantize.Field[T], threads parallel.Threads,
) (uint32, error) {
	frame := frame1.Read[T](in)

	// A node can end a sequence from each side, and so can have several codes.
	limit := min(layersPerGroup, field.Layers()) * (2*field.Points + g.Len())
	sizes := make([]int, groups(field))
	blocks := make([][]byte, groups(field))
	for i := range blocks {
		sizes[i] = in.Count(16*limit + 1024)
		blocks[i] = in.Block()
	}
	if in.Err() != nil {
		return 0, in.Err()
	}
	sums := make([]uint32, field.Layers())
	err := parallel.Try(len(blocks), threads, func(group int) error {
		plain, err := wire.Unzstd(blocks[group], sizes[group])
		if err != nil {
			return err
		}
		r := wire.NewReader(plain)
		d := decoder[T]{Layer: Layer[T]{walk: NewWalk(g), frame: frame, restored: make([]T, field.Points)}}
		d.Codes = entropy.ReadHuffman(r, limit)
		exact := r.Block()
		d.Exact = make([]T, len(exact)/wire.Size[T]())
		copy(wire.Bytes(d.Exact), exact)
		for layer := group * layersPerGroup; layer < min((group+1)*layersPerGroup, len(sums)); layer++ {
			d.walk.Run(&d)
			if d.short || r.Err() != nil {
				return wire.ErrCorrupt
			}
			for point, value := range d.restored {
				field.Values[field.Index(point, layer)] = value
			}
			sums[layer] = wire.Checksum(0, wire.Bytes(d.restored))
		}
		return nil
	})
	return wire.Checksum(0, wire.Bytes(sums)), err
}
