package convert

import (
	"cmp"
	"context"
	"math"
	"slices"

	"meshz/codec"
	"meshz/codec/mesh"
	"meshz/codec/metrics"
	"meshz/internal/archive"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/spatial"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
)

// Limits on a sample.
const (
	sampledChunks = 3
	sampledValues = 1 << 21 // in one chunk, if that leaves enough points
	sampledPoints = 1 << 14
	patches       = 8
)

// Sample stands for one part of a field: a few chunks, and of a large mesh a few patches.
type Sample struct {
	Field *survey.Field
	Part  int
	// Extent is the range of the chunks that were read, in stored units.
	Extent quantize.Extent

	session   *Session
	predictor Predictor
	params    archive.Params
	cycle     int
	plan      *codec.Plan
	domain    *metrics.Domain
	chunks    [][]byte
	scale     float64 // of the part's size to the sample's
}

// patchwork is the points of a mesh that a sample keeps.
type patchwork struct {
	points []int32
	plan   *codec.Plan
}

// newPatchwork picks runs of the Morton curve, so that each point keeps its neighbours. It returns nil to keep all.
func newPatchwork(m method, layers int) (*patchwork, error) {
	size := max(sampledValues/layers, sampledPoints)
	if m.predictor != Kriging || m.domain != nil || len(m.mesh.points.Points) <= 2*size {
		return nil, nil
	}
	all := m.mesh.points.Points
	curve, p, sub := spatial.NewLattice(all).Order(all, 0), new(patchwork), new(mesh.Mesh)
	for i := range patches {
		p.points = append(p.points, curve[(2*i+1)*len(all)/(2*patches)-size/(2*patches):][:size/patches]...)
	}
	for _, point := range p.points {
		sub.Points = append(sub.Points, all[point])
	}
	var err error
	p.plan, err = codec.NewPlan(sub)
	return p, err
}

func (p *patchwork) cut(data []byte, params archive.Params) (cut []byte) {
	row := params.Inner * params.Size
	for outer := range params.Outer {
		for _, point := range p.points {
			cut = append(cut, data[(outer*params.Points+int(point))*row:][:row]...)
		}
	}
	return cut
}

// sample reads the samples of fields that share a method.
func (s *Session) sample(ctx context.Context, file *archive.File, fields []*survey.Field, m method) ([]*Sample, error) {
	var samples []*Sample
	patchworks := map[int]*patchwork{}
	for _, f := range fields {
		chunks := m.cut(f)
		layers := chunks.Outer * chunks.Inner
		var err error
		if _, made := patchworks[layers]; !made {
			patchworks[layers], err = newPatchwork(m, layers)
		}
		for part := 0; part < len(f.Parts) && cmp.Or(err, ctx.Err()) == nil; part++ {
			sample := &Sample{Field: f, Part: part, Extent: quantize.Nothing(), session: s, predictor: m.predictor, params: chunks.Params, cycle: chunks.Cycle}
			if chunks.Points == f.Axes.Points {
				sample.domain = m.domain
			}
			if sample.plan, err = s.planFor(m, chunks); err == nil {
				err = sample.read(file, chunks, patchworks[layers])
			}
			samples = append(samples, sample)
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
	}
	return samples, nil
}

func (s *Sample) read(file *archive.File, chunks *survey.Chunks, patches *patchwork) error {
	list, data := chunks.OfPart(s.Part), s.session.buffers.Get(chunks.Params.Bytes())
	defer s.session.buffers.Put(data)
	count := min(len(list), sampledChunks)
	for i := range count {
		chunk := list[(2*i+1)*len(list)/(2*count)]
		if err := chunks.Load(file, chunks.Object, chunk, data); err != nil {
			return errUnreadable(chunks.Object, chunks.Cell(chunk), err)
		}
		s.Extent = s.Extent.Union(chunks.Params.Extent(data, s.Field.FillsOf(s.Part)))
		if patches == nil {
			s.chunks = append(s.chunks, slices.Clone(data))
		} else if i == 0 || len(s.chunks[0]) < sampledValues {
			s.chunks = append(s.chunks, patches.cut(data, chunks.Params))
		}
	}
	if patches != nil {
		s.params.Points, s.plan = len(patches.points), patches.plan
	}
	s.scale = float64(len(list)*chunks.Points) / float64(len(s.chunks)*s.params.Points)
	return nil
}

// Values returns up to about n of the sample's ordinary values, sorted, in stored units.
func (s *Sample) Values(n int) (values []float64) {
	fills, one := s.Field.FillsOf(s.Part), s.params
	for _, chunk := range s.chunks {
		for i := range uint64(min(n/len(s.chunks), one.Len())) {
			at := int(i*2654435761%uint64(one.Len())) * one.Size
			if e := one.Extent(chunk[at:at+one.Size], fills); e.Min == e.Max {
				values = append(values, e.Min)
			}
		}
	}
	slices.Sort(values)
	return values
}

func (s *Sample) encode(data []byte, bound survey.Bound) ([]byte, error) {
	return s.params.Encode(data, s.plan, s.session.codecOptions(bound, s.predictor, s.Field.FillsOf(s.Part), s.cycle))
}

// Resolve turns a goal into a bound, as far as the sample shows.
func (s *Sample) Resolve(goal config.Goal) (survey.Bound, error) {
	return survey.Resolve(goal, s.Extent, s.Field.Unit(), func(bound survey.Bound) (total metrics.Errors, err error) {
		restored := make([]byte, s.params.Bytes())
		for _, chunk := range s.chunks {
			stream, err := s.encode(chunk, bound)
			if err = cmp.Or(err, s.params.Decode(restored, s.plan, stream, s.session.Threads)); err != nil {
				return total, err
			}
			total.Add(s.params.Measure(chunk, restored, s.Field.FillsOf(s.Part), s.domain))
		}
		return total, nil
	})
}

// Bytes estimates the size of the part at a bound.
func (s *Sample) Bytes(bound survey.Bound) (int64, error) {
	size := 0
	for _, chunk := range s.chunks {
		stream, err := s.encode(chunk, bound)
		if err != nil {
			return 0, err
		}
		size += len(stream)
	}
	return int64(math.Round(float64(size) * s.scale)), nil
}
