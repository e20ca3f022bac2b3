package purehdf5

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"

	"github.com/klauspost/compress/zlib"

	"meshz/internal/coding/wire"
	"meshz/internal/file/filter"
	"meshz/internal/file/tree"
)

func readFilters(c *cursor) (filters []tree.Filter) {
	const mostFilters = 32
	version, count := c.version("a list of filters", 1, 2), c.byte()
	if count > mostFilters {
		fail("a dataset has %d filters", count)
	}

	if version == 1 {
		c.take(6)
	}

	for range count {
		f, nameBytes := tree.Filter{ID: c.small(2), Values: []uint32{}}, 0
		if version == 1 || f.ID >= tree.FirstPlugin {
			nameBytes = c.small(2)
		}

		flags, values := c.small(2), c.small(2)
		f.Optional, f.Name = flags&1 != 0, untilZero(c.take(nameBytes))
		for range values {
			f.Values = append(f.Values, uint32(c.bits(4)))
		}

		if version == 1 {
			c.take(4 * (values % 2))
		}

		filters = append(filters, f)
	}

	return filters
}

// HasFilter reports whether chunks under a filter can be read. Under meshz's, that is those that other tools wrote.
func HasFilter(id int) bool { return filter.IsOwn(id) || id == tree.MeshzFilter }

func (d *dataset) missingFilter() int {
	for _, f := range d.storage.Filters {
		if !HasFilter(f.ID) {
			return f.ID
		}
	}

	return 0
}

// unfiltered returns the values of a chunk.
func (d *dataset) unfiltered(data []byte, skipped uint32) []byte {
	size := int(d.chunkBytes())
	most := size + size/8 + 1<<10 // between two filters
	for i, f := range slices.Backward(d.storage.Filters) {
		if skipped>>i&1 == 0 {
			data = reverse(f, data, most)
		}
	}

	if len(data) != size {
		fail("a chunk cannot be decompressed, so it is damaged")
	}

	return data
}

// reverse returns nothing for a chunk that is damaged.
func reverse(f tree.Filter, data []byte, most int) (out []byte) {
	switch f.ID {
	case tree.Deflate:
		out = inflated(data, most)
	case tree.Shuffle:
		out = unshuffled(data, f.Values)
	case tree.Fletcher32:
		out = withoutChecksum(data)
	case tree.Zstandard:
		out = filter.UnzstdAtMost(data, most)
	case tree.MeshzFilter:
		out, _ = filter.OpenPassThrough(data, most)
	default:
		refuse("values under the filter %d", f.ID)
	}

	return out
}

func inflated(data []byte, most int) []byte {
	const mostRatio = 1100
	in, err := zlib.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil
	}

	out := bytes.NewBuffer(make([]byte, 0, min(most, mostRatio*len(data))))
	if size, err := out.ReadFrom(io.LimitReader(in, int64(most))); err != nil || size == int64(most) {
		return nil
	}

	return out.Bytes()
}

// unshuffled leaves in place any bytes after the last whole value, such as a checksum.
func unshuffled(data []byte, parameters []uint32) []byte {
	if len(parameters) != 1 || parameters[0] == 0 {
		return nil
	}

	out, width := slices.Clone(data), int(parameters[0])
	if whole := len(data) / width * width; whole > 0 {
		wire.Unshuffle(out[:whole], data[:whole], width)
	}

	return out
}

func withoutChecksum(data []byte) []byte {
	end := len(data) - checksumBytes
	if end < 0 || binary.LittleEndian.Uint32(data[end:]) != fletcher32(data[:end]) {
		return nil
	}

	return data[:end]
}
