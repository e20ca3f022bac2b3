package kriging

import (
	"encoding/binary"
	"fmt"
	"math"
	"sync"

	"meshz/internal/coding/quantize"
	"meshz/internal/coding/route"
	"meshz/internal/coding/spatial"
	"meshz/internal/coding/wire"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// In version 3 the sections of a stream can be found, fetched and checked one by one.
// See docs/spec/stream.md, "Parts".

// Layout is how a field is cut into sections.
type Layout struct {
	Tiling route.Tiling
	// FirstApart gives the first layer of each tile a section of its own. It needs a second layer.
	FirstApart bool
}

// NeedsParts reports whether a model has anything that version 2 lacks.
func (m *Model) NeedsParts() bool { return m.Layout != Layout{} || m.Network != nil }

// EncodeParts appends to a head the model and the index of the sections. It returns those too.
func EncodeParts[T wire.Float](
	head []byte, plan *route.Plan, field *quantize.Field[T], m *Model, threads parallel.Threads,
) (_, body []byte) {
	head = wire.AppendCount(m.append(head), int(m.Tiling))
	head = wire.AppendCount(head, m.flags())
	if m.Network != nil {
		head = m.Network.Append(head)
	}
	firsts, all := encodeTiles(plan, field, m, threads)
	if m.FirstApart {
		all = append(firsts, all...)
	}

	for _, s := range all {
		if _, isUniform := uniformValue[T](s.data); isUniform {
			s.checksum = wire.Checksum(0, s.data)
		}

		head = wire.AppendCount(head, len(s.data))
		body = wire.Append(append(body, s.data...), s.checksum)
	}

	return head, body
}

const (
	firstApart = 1 << iota
	hasNetwork
	allFlags = 1<<iota - 1
)

func (m *Model) flags() (flags int) {
	if m.FirstApart {
		flags |= firstApart
	}

	if m.Network != nil {
		flags |= hasNetwork
	}

	return flags
}

// Span is some bytes of a body.
type Span struct{ From, To int }

// Parts decodes the sections of one stream.
type Parts[T wire.Float] struct {
	Layout
	Tiles []*route.Tile
	// Firsts and Rests have the sections of each tile. Firsts are empty unless they are apart.
	Firsts, Rests []Span

	model *Model
	frame frame
	field *quantize.Field[T]
}

const checksumBytes = 4

// ReadParts reads what EncodeParts appended to a head. The field needs no values.
func ReadParts[T wire.Float](in *wire.Reader, plan *route.Plan, field *quantize.Field[T]) (*Parts[T], error) {
	m := readModel(in, field.Layers(), plan)
	m.Tiling = route.Tiling(in.Count(int(route.Tilings) - 1))
	flags := in.Count(allFlags)
	m.FirstApart = flags&firstApart != 0
	if flags&hasNetwork != 0 {
		m.Network = readNetwork(in)
	}

	if in.Err() != nil || flags != 0 && field.Layers() == 1 || m.Network != nil && field.Scales.IsLattice() {
		return nil, wire.ErrCorrupt
	}

	p := &Parts[T]{Layout: m.Layout, Tiles: plan.Tiles(m.Tiling), model: m, frame: frameOf(field), field: field}
	p.Firsts, p.Rests = make([]Span, len(p.Tiles)), make([]Span, len(p.Tiles))
	end := 0
	index := func(spans []Span) {
		for i := range spans {
			spans[i] = Span{end, end + in.Count(math.MaxUint32) + checksumBytes}
			end = spans[i].To
		}
	}
	if m.FirstApart {
		index(p.Firsts)
	}

	index(p.Rests)
	return p, in.Err()
}

// DecodeInto puts the values of a tile in their places in the field.
func (p *Parts[T]) DecodeInto(tile int, first, rest []byte) error {
	if value, isUniform := sealedUniform[T](rest); isUniform {
		p.field.Fill(p.Tiles[tile].Members, value, p.field.Values)
		return nil
	}

	r := p.Tiles[tile].Route(p.model.Order)
	return decodeChecked(newDecoder(r, p.frame, p.model), p.field, r.Points, first, rest)
}

// DecodeAlone returns a field with only the values of a tile, in some memory, and which of the mesh's points those are.
// With no rest it has only the first layer.
func (p *Parts[T]) DecodeAlone(tile int, first, rest []byte, room []T) (*quantize.Field[T], []int32, error) {
	f, members := p.frame, p.Tiles[tile].Members
	if rest == nil {
		f, first, rest = f.firstLayer(), nil, first
	}

	own := &quantize.Field[T]{Outer: 1, Points: len(members), Inner: f.layers, Scales: p.field.Scales}
	own.Values = memory.Resize(room, len(members)*f.layers)
	places := inOrder()[:len(members)]
	if value, isUniform := sealedUniform[T](rest); isUniform {
		own.Fill(places, value, own.Values)
		return own, members, nil
	}

	r := p.Tiles[tile].Route(p.model.Order)
	d := newDecoder(r, f, p.model)
	d.solver.WillRepeat = true
	return own, r.Points, decodeChecked(d, own, places, first, rest)
}

// inOrder counts the places of the longest route.
var inOrder = sync.OnceValue(func() []int32 {
	places := make([]int32, spatial.MaxSites)
	for i := range places {
		places[i] = int32(i)
	}

	return places
})

func sealedUniform[T wire.Float](section []byte) (value T, isUniform bool) {
	if len(section) != 1+wire.Size[T]()+checksumBytes {
		return 0, false
	}

	data, _ := wire.Unseal(section) // a damaged one is no tile of any kind
	return uniformValue[T](data)
}

// ErrValues means that a stream decodes to other values than it should.
var ErrValues = fmt.Errorf("%w, or is not for this mesh: the checksum of its values is wrong", wire.ErrCorrupt)

// decodeChecked takes sections that end with their checksums. That of the rest covers the first layer too.
func decodeChecked[T wire.Float](d *decoder, field *quantize.Field[T], points []int32, first, rest []byte) error {
	end := len(rest) - checksumBytes
	checksum, err := decodeTile(d, field, points, first[:max(len(first)-checksumBytes, 0)], rest[:end])
	if err == nil && checksum != binary.LittleEndian.Uint32(rest[end:]) {
		return ErrValues
	}

	return err
}
