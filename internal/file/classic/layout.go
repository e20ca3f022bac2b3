package classic

import (
	"bytes"
	"crypto/subtle"
	"math"
	"slices"

	"meshz/internal/coding/wire"
	"meshz/internal/support/problem"
)

// Layout is all that it takes, beside a header's contents and the values, to give a file back byte for byte.
// It is part of the manifest, so its JSON form is fixed. A nil Layout is the plain one: no room, and zeros for padding.
type Layout struct {
	// Begins has the offset of each variable, and End is where the file's own bytes end.
	Begins []int64 `json:"begins"`
	End    int64   `json:"end"`
	// HeaderSize and Header are the length and the CRC of the header as encode writes it.
	HeaderSize int64  `json:"header_size"`
	Header     uint32 `json:"header"`
	// Slabs is a CRC of the sizes that the rest depends on.
	Slabs uint32 `json:"slabs"`
	// Spare is a zstd frame: the file's header XOR the one that encode writes, and then the bytes of every gap.
	Spare []byte `json:"spare"`
}

// mostSpare is the most bytes that a file may have outside its values.
const mostSpare = 256 << 20

// Layout reads what the file has beside its values.
func (f *File) Layout() (*Layout, error) {
	end := min(f.End(), f.size)
	size := end - f.valueBytes()
	if size > mostSpare {
		return nil, problem.Unsupported("it has %d bytes of header and padding, and meshz's limit is %d MiB; "+
			"rewrite it with nccopy", size, mostSpare>>20)
	}
	header := f.encode()
	spare := make([]byte, size)
	if err := f.gather(f.spareSpans(end), spare); err != nil {
		return nil, err
	}
	subtle.XORBytes(spare, spare, header)

	plain := *f.Header
	plain.Variables = slices.Clone(plain.Variables)
	plain.placeTightly()
	if slices.Equal(plain.begins(), f.begins()) && end == plain.End() && bytes.Count(spare, []byte{0}) == len(spare) {
		return nil, nil
	}
	return &Layout{
		Begins:     f.begins(),
		End:        end,
		HeaderSize: int64(len(header)),
		Header:     wire.Checksum(0, header),
		Slabs:      f.slabChecksum(),
		Spare:      wire.Zstd(nil, spare),
	}, nil
}

func (h *Header) begins() []int64 {
	begins := make([]int64, len(h.Variables))
	for i, v := range h.Variables {
		begins[i] = v.begin
	}
	return begins
}

func (h *Header) slabChecksum() uint32 {
	sizes := []int64{h.Records, h.RecordSize()}
	for i := range h.Variables {
		sizes = append(sizes, h.slab(&h.Variables[i]))
	}
	return wire.Checksum(0, wire.Bytes(sizes))
}

// placeTightly puts each variable straight after the one before.
func (h *Header) placeTightly() {
	next := int64(len(h.encode()))
	for _, record := range []bool{false, true} {
		for i := range h.Variables {
			if v := &h.Variables[i]; h.isRecord(v) == record {
				v.begin = next
				next += padded(h.slab(v))
			}
		}
	}
}

// frame is a file without its values.
type frame struct {
	end int64
	// spare is the header and then the bytes of every gap.
	spare []byte
}

var errLayout = problem.Corrupt("the record of its classic layout is damaged; get another copy of the file")

// arrange places the variables. It follows a layout unless they have changed in number or size since it was taken.
func (h *Header) arrange(layout *Layout) (f frame, err error) {
	if layout != nil && len(layout.Begins) == len(h.Variables) && layout.Slabs == h.slabChecksum() {
		f, err = h.follow(layout)
	} else {
		h.placeTightly()
		f = frame{end: h.End(), spare: make([]byte, h.End()-h.valueBytes())}
		copy(f.spare, h.encode())
	}
	if h.Version == 1 && slices.Max(append(h.begins(), 0)) > math.MaxInt32 {
		return f, h.unfit("variables that start past 2 GiB")
	}
	return f, err
}

// Fits fails if the variables cannot be placed. The layout may be nil.
func (h *Header) Fits(layout *Layout) error {
	_, err := h.arrange(layout)
	return err
}

func (h *Header) follow(layout *Layout) (frame, error) {
	size := layout.End - h.valueBytes()
	if layout.HeaderSize < 0 || layout.HeaderSize > size || size > mostSpare {
		return frame{}, errLayout
	}
	old, err := wire.Unzstd(layout.Spare, int(size))
	if err != nil {
		return frame{}, errLayout
	}
	oddities := old[:layout.HeaderSize]
	gaps := old[layout.HeaderSize:]

	growth := int64(len(h.encode())) - layout.HeaderSize
	shift := layout.shiftFor(growth)
	for i := range h.Variables {
		h.Variables[i].begin = layout.Begins[i] + shift
	}
	if h.overlaps() || h.valuesEnd() > layout.End+shift {
		return frame{}, errLayout
	}
	header := h.encode()
	if growth == 0 && wire.Checksum(0, header) == layout.Header {
		subtle.XORBytes(header, header, oddities)
	}
	// A longer header takes the start of the room after it.
	if taken := growth - shift; taken > 0 {
		gaps = gaps[min(taken, int64(len(gaps))):]
	} else {
		gaps = append(make([]byte, -taken), gaps...)
	}
	return frame{layout.End + shift, append(header, gaps...)}, nil
}

// shiftFor returns how far the variables move when the header grows: not at all if it has room.
// Where it had some, but too little, the writer was aligning them, so they move by a multiple of their alignment.
func (l *Layout) shiftFor(growth int64) int64 {
	const mostAlignment = 4 << 20
	first := slices.Min(append(slices.Clone(l.Begins), l.End))
	room := first - l.HeaderSize
	if room <= 0 || first <= 0 {
		return growth
	}
	alignment := min(first&-first, mostAlignment)
	return (max(growth-room, 0) + alignment - 1) / alignment * alignment
}
