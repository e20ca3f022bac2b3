package chunkcodec

import (
	"errors"

	"meshz/internal/coding/stream"
	"meshz/internal/coding/wire"
	"meshz/internal/file/tree"
)

// DecodeSome is Decode for some values of a stream that fills a box. It reports false where Decode is the way.
func (d Decoder) DecodeSome(
	data []byte, some tree.Selection, whole tree.Box, stored wire.Stored, p Params,
) (isDone bool, err error) {
	if stored.Size == 0 || p.IsCompact || p.Integer != Floats || p.Base != "" {
		return false, nil
	}

	pick, ok := pickOf(some, whole, p.Shape)
	plan, err := d.Plan(p)
	if !ok || err != nil {
		return false, err
	}

	err = p.floats(data).decodePick(pick, plan, stored, d.Threads)
	if errors.Is(err, stream.ErrWhole) {
		return false, nil
	}

	p.Swap(data)
	return true, err
}

// pickOf numbers a selection as the codec does. It fails unless whole axes make up each of the codec's three.
func pickOf(part tree.Selection, whole tree.Box, shape stream.Shape) (pick stream.Pick, ok bool) {
	axis, extents := 0, whole.Count
	flatten := func(length int) []int32 {
		flat, covered := []int32{0}, int64(1)
		for ; covered < int64(length) && axis < len(extents); axis++ {
			next := make([]int32, 0, len(flat)*len(part[axis]))
			for _, before := range flat {
				for _, place := range part[axis] {
					next = append(next, int32(int64(before)*extents[axis]+place-whole.Start[axis]))
				}
			}

			flat, covered = next, covered*extents[axis]
		}

		ok = ok && covered == int64(length)
		return flat
	}

	ok = true
	pick.Outer = flatten(shape.Outer)
	pick.Points = flatten(shape.Points)
	pick.Inner = flatten(shape.Inner)
	return pick, ok
}
