package classic

import (
	"bytes"
	"encoding/binary"
	"math"
)

// builder appends the parts of a header.
type builder struct {
	*Header
	out []byte
}

func (h *Header) encode() []byte {
	b := &builder{h, []byte{'C', 'D', 'F', byte(h.Version)}}
	b.count(h.Records)
	b.list(tagDimensions, len(h.Dimensions))
	for _, d := range h.Dimensions {
		b.name(d.Name)
		b.count(d.Length)
	}
	b.attributes(h.Attributes)
	b.list(tagVariables, len(h.Variables))
	for i := range h.Variables {
		v := &h.Variables[i]
		b.name(v.Name)
		b.count(int64(len(v.Dimensions)))
		for _, d := range v.Dimensions {
			b.count(int64(d))
		}
		b.attributes(v.Attributes)
		b.number(int64(v.Type), 4)
		size := padded(h.slab(v))
		if h.Version != 5 {
			size = min(size, math.MaxUint32)
		}
		b.count(size)
		b.number(v.begin, h.offsetSize())
	}
	return b.out
}

func (b *builder) number(n int64, size int) {
	b.out = append(b.out, binary.BigEndian.AppendUint64(nil, uint64(n))[8-size:]...)
}

func (b *builder) count(n int64) { b.number(n, b.countSize()) }

func (b *builder) list(tag int64, length int) {
	if length == 0 {
		tag = 0
	}
	b.number(tag, 4)
	b.count(int64(length))
}

func (b *builder) bytes(data []byte) {
	b.out = append(append(b.out, data...), make([]byte, -len(data)&3)...)
}

func (b *builder) name(name string) {
	b.count(int64(len(name)))
	b.bytes([]byte(name))
}

func (b *builder) attributes(all []Attribute) {
	b.list(tagAttributes, len(all))
	for _, a := range all {
		b.name(a.Name)
		b.number(int64(a.Type), 4)
		b.count(int64(len(a.Data) / a.Type.size()))
		b.bytes(a.Type.swap(bytes.Clone(a.Data)))
	}
}
