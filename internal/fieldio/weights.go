package fieldio

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
	"meshz/internal/decide/survey"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
	"meshz/internal/support/words"
)

// Weights is what a field's values count for in a mean.
type Weights struct {
	// Areas has one for each point, or is nil.
	Areas []float64
	// factors are variables to multiply in.
	factors []factor
}

// factor is a variable whose axes are some of a field's.
type factor struct {
	file *store.File
	*tree.Object
	axes []int // the field's, for each of its own
}

// AreEqual reports whether nothing was found to weigh by.
func (w *Weights) AreEqual() bool { return w.Areas == nil && w.factors == nil }

// Checksum tells whether other weights are the same.
func (w *Weights) Checksum() uint32 {
	return wire.Checksum(uint32(len(w.factors)), wire.Bytes(w.Areas))
}

var (
	measureName = words.NewPattern(`\b(?:area|volume)\s*:\s*(\S+)`)
	areaName    = words.NewPattern(`(?i)^((cell|elem|face|node?|grid)_?)?area(_?(cell|triangle|edge))?$|_flowelem_ba$`)
)

// Weigher finds the weights of a survey's fields, and the areas of each site only once.
type Weigher struct {
	Survey  *survey.Survey
	Threads parallel.Threads

	areas sync.Map // by site
}

// Weights finds a field's cell areas or volumes: in its file, in the mesh file, or from the mesh.
// It multiplies in the variable with a name, if that is given.
func (g *Weigher) Weights(f *survey.Field, name string) (*Weights, error) {
	w := new(Weights)
	measure, measured := g.factorNamed(f, measuredBy(f))
	switch {
	case measured && (f.Site == nil || measure.Space.Len() != int64(f.Site.Size)):
		w.factors = []factor{measure}
	case measured:
		w.Areas = areasIn(measure.file, measure.Object)
	case f.Site != nil:
		w.Areas = g.areasOf(f)
	}
	if name == "" {
		return w, nil
	}
	extra, found := g.factorNamed(f, name)
	if !found {
		return nil, fmt.Errorf("its weights, %s, are no numeric variable along its own dimensions; check the name",
			name)
	}
	w.factors = append(w.factors, extra)
	return w, nil
}

// measuredBy returns the variable that a field's cell_measures names last, which is the volume if it has both.
func measuredBy(f *survey.Field) (name string) {
	for _, match := range measureName().FindAllStringSubmatch(f.Text("cell_measures"), -1) {
		name = match[1]
	}
	return name
}

func (g *Weigher) factorNamed(f *survey.Field, name string) (factor, bool) {
	files := []*store.File{g.Survey.File.File}
	if g.Survey.Mesh != nil {
		files = append(files, g.Survey.Mesh.File().File)
	}
	for i := 0; i < len(files) && name != ""; i++ {
		for _, path := range []string{tree.Join(f.Parent(), name), name} {
			o := files[i].Find(path)
			if o == nil || o.Kind != tree.Dataset || !o.Type.Numeric() {
				continue
			}
			if axes := axesWithin(o, f.Object); axes != nil {
				return factor{files[i], o, axes}, true
			}
		}
	}
	return factor{}, false
}

// axesWithin finds a dataset's axes among those of another, in order. It returns nil where they are not there.
func axesWithin(part, whole *tree.Object) (axes []int) {
	names, others := part.AxisNames(), whole.AxisNames()
	next := 0
	for axis, length := range part.Space.Dims {
		fits := func(other int) bool {
			named := names[axis] != "" && others[other] != ""
			return whole.Space.Dims[other] == length && (!named || names[axis] == others[other])
		}
		for next < len(others) && !fits(next) {
			next++
		}
		if next == len(others) {
			return nil
		}
		axes = append(axes, next)
		next++
	}
	return axes
}

func (g *Weigher) areasOf(f *survey.Field) []float64 {
	if areas, known := g.areas.Load(f.Site); known {
		found, _ := areas.([]float64)
		return found
	}
	areas := g.storedAreas(f)
	if areas == nil {
		areas, _ = survey.Once(g.Survey.Mesh, f.Site, "areas", func() ([]float64, error) {
			domain, err := f.Site.Domain(f.Site.Source(g.Threads))
			if err != nil || domain.Len() == 0 {
				return nil, err // cells that cannot be read only leave the weights equal
			}
			return usable(domain.Shares(f.Site.Size)), nil
		})
	}
	g.areas.Store(f.Site, areas)
	return areas
}

func (g *Weigher) storedAreas(f *survey.Field) []float64 {
	files := []*store.File{g.Survey.File.File, f.Site.File}
	if g.Survey.Mesh != nil {
		files = append(files, g.Survey.Mesh.File().File)
	}
	for _, file := range files {
		for _, o := range file.Root.Datasets() {
			isArea := areaName.MatchString(o.Name()) || o.Text("standard_name") == "cell_area"
			isOnSite := o.Space.Len() == int64(f.Site.Size)
			if !isArea || !isOnSite || !slices.Contains(axesWithin(o, f.Object), f.Axes.Point) {
				continue
			}
			if areas := areasIn(file, o); areas != nil {
				return areas
			}
		}
	}
	return nil
}

func areasIn(file *store.File, o *tree.Object) []float64 {
	areas, _ := file.Floats(o.Path) // one that cannot be read is passed over
	return usable(areas)
}

// usable gives no weight for what is missing, and returns nil if that leaves none.
func usable(weights []float64) []float64 {
	weighOnlyData(weights, quantize.Missing{})
	if !slices.ContainsFunc(weights, func(w float64) bool { return w > 0 }) {
		return nil
	}
	return weights
}

func weighOnlyData(weights []float64, missing quantize.Missing) {
	isOrdinary := missing.Test(8)
	for i, weight := range weights {
		if weight < 0 || !isOrdinary(weight) {
			weights[i] = 0
		}
	}
}

// Of returns the weights of a chunk: nil, one for each point, or one for each value.
func (w *Weights) Of(c *Chunks, chunk int) ([]float64, error) {
	if w.factors == nil && (w.Areas == nil || len(w.Areas) == c.Points) {
		return w.Areas, nil
	}
	cell := c.Cell(chunk)
	inside := cell.Intersect(tree.Whole(c.Space.Dims))
	weights := slices.Repeat([]float64{1}, int(cell.Len()))
	if w.Areas != nil {
		w.multiplyAreas(weights, c, cell)
	}
	for _, f := range w.factors {
		var box tree.Box
		for _, axis := range f.axes {
			box.Start = append(box.Start, inside.Start[axis])
			box.Count = append(box.Count, inside.Count[axis])
		}
		values, err := store.Numbers[float64](f.file, f.Object, box)
		if err != nil {
			return nil, err
		}
		if f.Type.Class == tree.Float {
			weighOnlyData(values, survey.DeclaredMissing(f.Object))
		}
		multiply(weights, cell.Count, f.axes, box.Count, func(i int64) float64 { return math.Max(values[i], 0) })
	}
	return weights, nil
}

func (w *Weights) multiplyAreas(weights []float64, c *Chunks, cell tree.Box) {
	var axes []int
	first := int64(0)
	for axis := c.Axes.Point; axis < c.Axes.Point+c.Axes.Span; axis++ {
		axes = append(axes, axis)
		first = first*c.Space.Dims[axis] + cell.Start[axis]
	}
	lengths := c.Space.Dims[c.Axes.Point:][:c.Axes.Span]
	area := func(i int64) float64 { return w.Areas[(first+i)%int64(len(w.Areas))] }
	multiply(weights, cell.Count, axes, lengths, area)
}

// multiply scales an array of some extents by another, which has some of its axes, with its own lengths.
func multiply(weights []float64, extents []int64, axes []int, lengths []int64, by func(i int64) float64) {
	at := make([]int64, len(extents))
	for i := range weights {
		index := int64(0)
		for k, axis := range axes {
			index = index*lengths[k] + min(at[axis], lengths[k]-1)
		}
		weights[i] *= by(index)
		for axis := len(at) - 1; axis >= 0; axis-- {
			at[axis]++
			if at[axis] < extents[axis] {
				break
			}
			at[axis] = 0
		}
	}
}
