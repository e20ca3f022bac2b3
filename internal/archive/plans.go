package archive

import (
	"slices"
	"strconv"
	"sync"

	"meshz/codec/mesh"
	"meshz/internal/coding/stream"
)

// Plans keeps the plans of the meshes used last, so that a batch builds each once. The zero value is ready.
type Plans struct {
	mutex  sync.Mutex
	recent []*cachedPlan // the latest first
}

type cachedPlan struct {
	key    string
	points int
	once   sync.Once
	plan   *stream.Plan
	err    error
}

// A plan is dropped once this many points, or plans, have been used since. The latest few always stay.
const (
	keptPoints     = 4 << 20
	keptPlans      = 32
	keptRegardless = 3
)

// Get returns the plan for a mesh with some hash, and calls build if there is none.
func (p *Plans) Get(hash string, points int, build func() (*mesh.Mesh, error)) (*stream.Plan, error) {
	entry := p.touch(hash, points)
	built := false
	entry.once.Do(func() {
		var m *mesh.Mesh
		m, entry.err = build()
		if entry.err == nil {
			entry.plan, entry.err = stream.NewPlan(m)
		}
		built = true
		if entry.err != nil {
			p.forget(entry)
		}
	})
	if entry.err != nil && !built {
		return p.Get(hash, points, build) // another file's failure says nothing about this one
	}
	return entry.plan, entry.err
}

func (p *Plans) touch(key string, points int) *cachedPlan {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	entry := &cachedPlan{key: key, points: points}
	if i := slices.IndexFunc(p.recent, func(c *cachedPlan) bool { return c.key == key && c.points == points }); i >= 0 {
		entry = p.recent[i]
		p.recent = slices.Delete(p.recent, i, i+1)
	}
	p.recent = slices.Insert(p.recent, 0, entry)
	total := 0
	for i, c := range p.recent {
		total += c.points
		if i >= keptRegardless && total > keptPoints || i >= keptPlans {
			p.recent = slices.Delete(p.recent, i, len(p.recent))
			break
		}
	}
	return entry
}

func (p *Plans) forget(entry *cachedPlan) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.recent = slices.DeleteFunc(p.recent, func(c *cachedPlan) bool { return c == entry })
}

// MeshFree returns the plan that takes values to lie on a line, in the order in which they are stored.
func (p *Plans) MeshFree(points int) (*stream.Plan, error) {
	return p.Get("line "+strconv.Itoa(points), points, func() (*mesh.Mesh, error) {
		line := &mesh.Mesh{Points: make([][3]float64, points)}
		for i := range line.Points {
			line.Points[i][0] = float64(i)
		}
		return line, nil
	})
}
