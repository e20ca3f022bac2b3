package lossy

import (
	"context"
	"slices"
	"sync"

	"meshz/codec/mesh"
	"meshz/internal/chunkcodec"
	"meshz/internal/coding/spatial"
	"meshz/internal/coding/stream"
	"meshz/internal/decide/survey"
	"meshz/internal/encode/method"
	"meshz/internal/fieldio"
)

// Extent is how much of each field is coded.
type Extent int

// The extents.
const (
	Whole Extent = iota
	// Excerpts are enough to estimate sizes: a few chunks, and of a large mesh a few patches.
	Excerpts
	// Glance is enough to tell whether a mesh helps. It takes the same values with the mesh as without.
	Glance
)

// extents has the limits of each.
var extents = []struct {
	chunks int
	// A chunk with more values is cut down to patches, but not to fewer points.
	values, points int
	// wholeFacts is the size of the largest variable whose facts are confirmed on all of it.
	wholeFacts int64
}{
	Excerpts: {chunks: 3, values: 1 << 21, points: 1 << 14, wholeFacts: 64 << 20},
	Glance:   {chunks: 1, values: 1 << 17, points: 1 << 12},
}

// isSmall reports whether coding all of a file's fields takes so little time that nothing need be guessed.
func isSmall(s *survey.Survey) bool {
	const mostValues = 1 << 23
	values := int64(0)
	for _, f := range s.Fields {
		if f.Lossy() {
			values += f.Space.Len()
		}
	}

	return values <= mostValues
}

// pick returns a few of some chunks, spread evenly.
func (x Extent) pick(chunks []int) (picked []int) {
	count := min(len(chunks), extents[x].chunks)
	for i := range count {
		picked = append(picked, chunks[(2*i+1)*len(chunks)/(2*count)])
	}

	return picked
}

func (x Extent) forFacts(f *survey.Field, chunks []int) []int {
	if x == Whole || f.Bytes() <= extents[x].wholeFacts {
		return chunks
	}

	return x.pick(chunks)
}

// excerpt is the values that stand for one part of a field.
type excerpt struct {
	list   []int
	chunks [][]byte
	patchwork
}

// patchwork is the points that an excerpt keeps of each chunk.
type patchwork struct {
	points int
	// kept is nil where that is all of them, and plan unless they are patches of a mesh.
	kept []int32
	plan *stream.Plan
}

func (x *excerpt) pass(ctx context.Context, visit fieldio.Visit) (err error) {
	for i := 0; i < len(x.chunks) && err == nil; i++ {
		if err = ctx.Err(); err == nil {
			err = visit(i, x.chunks[i])
		}
	}

	return err
}

// once returns what build makes, which it calls only once for a key.
func once[T any](known *sync.Map, key any, build func() (T, error)) (T, error) {
	stored, _ := known.LoadOrStore(key, sync.OnceValues(build))
	get, _ := stored.(func() (T, error))
	return get()
}

// excerptOf returns nil where the whole part is coded.
func (e *Encoder) excerptOf(ctx context.Context, window *fieldio.Window, m method.Method, part int) (*excerpt, error) {
	if e.Extent == Whole {
		return nil, nil
	}

	chunks := window.Chunks
	return once(&e.excerpts, [3]any{chunks.Field, part, nameOf(m.Mesh)}, func() (x *excerpt, err error) {
		x = &excerpt{list: e.Extent.pick(chunks.OfPart(part))}
		x.patchwork, err = once(&e.excerpts, [2]any{chunks.Params.Shape, nameOf(m.Mesh)}, func() (patchwork, error) {
			return e.newPatchwork(m, chunks.Params.Shape)
		})
		if x.kept != nil { // its patches already meet all that the field has in it
			x.list = x.list[len(x.list)/2:][:1]
		}

		if err != nil {
			return nil, err
		}

		return x, window.PassInTurn(ctx, x.list, func(_ int, data []byte) error {
			x.chunks = append(x.chunks, x.cut(data, chunks.Params))
			return nil
		})
	})
}

func nameOf(m *method.Mesh) string {
	if m == nil {
		return ""
	}

	return m.Record.Hash
}

func (e *Encoder) newPatchwork(m method.Method, shape stream.Shape) (p patchwork, err error) {
	limits := extents[e.Extent]
	size := max(limits.values/(shape.Outer*shape.Inner), limits.points)
	switch {
	case shape.Points <= 2*size || m.Predictor.NeedsSimplices || m.Domain != nil:
	case e.Extent == Glance:
		for i := range size {
			p.kept = append(p.kept, int32((shape.Points-size)/2+i))
		}
	case m.Mesh != nil: // runs of the Morton curve, so that each point keeps its neighbours
		const patches = 8
		all := m.Mesh.Points.Points
		p.kept = spatial.Patches(spatial.NewLattice(all).Order(all, e.Work.Threads), size, patches)
	}

	if p.points = len(p.kept); p.kept == nil {
		p.points = shape.Points
	} else if m.Mesh != nil {
		p.plan, err = stream.NewPlan(subset(m.Mesh.Points, p.kept))
	}

	return p, err
}

func subset(whole *mesh.Mesh, points []int32) *mesh.Mesh {
	some := new(mesh.Mesh)
	for _, point := range points {
		some.Points = append(some.Points, whole.Points[point])
		if whole.Directions != nil {
			some.Directions = append(some.Directions, whole.Directions[point])
		}
	}

	return some
}

// cut returns a copy of what is kept of a chunk.
func (p patchwork) cut(data []byte, params chunkcodec.Params) (cut []byte) {
	if p.kept == nil {
		return slices.Clone(data)
	}

	row := params.Inner * params.Size
	for outer := range params.Outer {
		for _, point := range p.kept {
			cut = append(cut, data[(outer*params.Points+int(point))*row:][:row]...)
		}
	}

	return cut
}
