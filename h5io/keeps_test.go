package h5io_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"meshz/h5io"
	"meshz/internal/coding/wire"
	"meshz/internal/file/draft"
	"meshz/internal/file/store"
	"meshz/internal/synthetic"
)

const fill = -999

// layered is a field before and after compression, as steps x points x levels.
type layered[T float32 | float64] struct {
	steps, points, levels int
	before, after         []T
	areas, thickness      []float64
}

// newLayered makes a field whose levels differ greatly in range, with fills and zeros. Some are of many chunks,
// and some so far from zero that a float32's rounding counts.
func newLayered[T float32 | float64](t *testing.T, random *rand.Rand, path string) *layered[T] {
	m := synthetic.Plane(6+random.IntN(30), 0.5, random)
	l := &layered[T]{steps: 1 + random.IntN(3), points: len(m.Points), levels: 1 + random.IntN(12)}
	if random.IntN(4) == 0 {
		l.steps = 41
	}
	offset := []float64{0, 0, 3, -998.5, 3e4}[random.IntN(5)]
	holes := []float64{0, 0.1, 0.9}[random.IntN(3)]
	for i := range l.steps * l.points * l.levels {
		p, level := m.Points[i/l.levels%l.points], float64(i%l.levels)
		x := offset + math.Exp(-level/2)*(math.Sin(5*p[0]+float64(i/l.levels/l.points))*p[1]+0.01*random.NormFloat64())
		if random.Float64() < holes {
			x = []float64{0, fill}[random.IntN(2)]
		}
		l.before = append(l.before, T(x))
		l.thickness = append(l.thickness, 1+random.Float64())
	}
	f := new(draft.File)
	f.Records("Time", l.steps)
	f.Dimension("nCells", l.points)
	f.Dimension("levels", l.levels)
	for axis, name := range []string{"xCell", "yCell", "zCell", "areaCell"} {
		l.areas = nil
		for _, p := range m.Points {
			l.areas = append(l.areas, p[axis%3]+float64(axis/3))
		}
		draft.Add(f, name, "nCells", l.areas)
	}
	draft.Add(f, "field", "Time nCells levels", l.before).With("missing_value", float64(fill))
	draft.Add(f, "thickness", "Time nCells levels", l.thickness)
	check(t, f.Write(path, store.CDF2))
	return l
}

// roundTrip goes in place, so the check runs too.
func roundTrip[T float32 | float64](t *testing.T, random *rand.Rand, b h5io.Bound) *layered[T] {
	path := filepath.Join(t.TempDir(), "a.nc")
	l := newLayered[T](t, random, path)
	if b.AbsByLevel != nil {
		b.AbsByLevel = b.AbsByLevel[:l.levels]
	}
	options := h5io.CompressOptions{Rules: []h5io.Rule{{Name: "field", Bound: b}}}
	_, err := h5io.Compress(t.Context(), path, path, options)
	check(t, err)
	_, err = h5io.Restore(t.Context(), path, path, h5io.RestoreOptions{})
	check(t, err)
	_, data := contents(t, path)
	l.after = wire.View[T](data)
	return l
}

// extent returns that of the ordinary values of a level, or of all for -1.
func (l *layered[T]) extent(level int) (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for i, x := range l.before {
		if x != 0 && x != fill && (level < 0 || i%l.levels == level) {
			lo, hi = min(lo, float64(x)), max(hi, float64(x))
		}
	}
	return lo, hi
}

func (l *layered[T]) boundOf(b h5io.Bound, level int) float64 {
	lo, hi := l.extent(-1)
	if b.PerLevel {
		lo, hi = l.extent(level)
	}
	if b.AbsByLevel != nil {
		return b.AbsByLevel[level]
	}
	return b.Abs + b.Rel*max(hi-lo, 0) + b.Pwrel*max(-lo, hi, 0)
}

func (l *layered[T]) holds(t *testing.T, b h5io.Bound) {
	lo, hi := l.extent(-1)
	for level := range l.levels {
		limit := l.boundOf(b, level)
		for step := range l.steps {
			var weight, shift, largest float64
			for point := range l.points {
				i := (step*l.points+point)*l.levels + level
				x, r, w := float64(l.before[i]), float64(l.after[i]), l.areas[point]
				isSpecial := x == 0 || x == fill
				tooFar := math.Abs(r-x) > limit || b.Pwrel > 0 && math.Abs(r-x) > b.Pwrel*math.Abs(x)
				if r != x && (isSpecial || tooFar || r == 0 || r == fill || r < lo || r > hi) {
					t.Fatalf("%+v: %v became %v", b, x, r)
				}
				if b.Weights != "" {
					w *= l.thickness[i]
				}
				if !isSpecial {
					weight, shift, largest = weight+w, shift+w*(r-x), max(largest, math.Abs(x))
				}
			}
			rounding := math.Ldexp(largest, -23-29*(wire.Size[T]()/8))
			if b.Conserve && math.Abs(shift) > weight*max(limit/1000, rounding) {
				t.Fatalf("%+v: the mean of level %d in step %d moved by %g of the bound",
					b, level, step, shift/weight/limit)
			}
		}
	}
	if b.Monotone {
		l.keepsOrder(t, b)
	}
}

func (l *layered[T]) keepsOrder(t *testing.T, b h5io.Bound) {
	var pairs [][2]T
	for i, x := range l.before {
		if x != fill {
			pairs = append(pairs, [2]T{x, l.after[i]})
		}
	}
	slices.SortFunc(pairs, func(p, q [2]T) int { return cmp.Or(cmp.Compare(p[0], q[0]), cmp.Compare(q[1], p[1])) })
	for i := 1; i < len(pairs); i++ {
		if pairs[i][1] < pairs[i-1][1] {
			t.Fatalf("%+v: %v and %v are out of order", b, pairs[i-1], pairs[i])
		}
	}
}

func TestMeansOrderAndLevelsAreKept(t *testing.T) {
	byLevel := []float64{0.1, 0, 0.02, 0.01, 1e-3, 1e-3, 1e-9, 1e-4, 1, 1e-5, 1e-3, 1e-3}
	for seed := range uint64(16) {
		random := rand.New(rand.NewPCG(seed, 14))
		size := []float64{0.2, 1e-2, 1e-3, 1e-7}[seed%4]
		for _, b := range []h5io.Bound{
			{Rel: size, Conserve: true}, {Pwrel: size, Conserve: true},
			{Abs: size, Conserve: true, Weights: "thickness"},
			{Rel: size, Monotone: true}, {Pwrel: size, Monotone: true}, {Abs: size, Monotone: true},
			{Rel: size, PerLevel: true}, {Rel: size, PerLevel: true, Conserve: true},
			{AbsByLevel: byLevel, Conserve: true},
		} {
			if random.IntN(2) == 0 {
				roundTrip[float32](t, random, b).holds(t, b)
			} else {
				roundTrip[float64](t, random, b).holds(t, b)
			}
		}
	}
}

func TestWhatCannotBeKeptIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.nc")
	newLayered[float32](t, rand.New(rand.NewPCG(1, 1)), path)
	for phrase, options := range map[string]h5io.CompressOptions{
		"monotone cannot":            {Default: h5io.Bound{Rel: 0.1, Monotone: true, Conserve: true}},
		"for each level":             {Default: h5io.Bound{Rel: 0.1, Monotone: true, PerLevel: true}},
		"lists 13 bounds":            {Default: h5io.Bound{AbsByLevel: slices.Repeat([]float64{1}, 13)}},
		"weights, thikness":          {Default: h5io.Bound{Rel: 0.1, Weights: "thikness"}},
		"traversal predictor cannot": {Default: h5io.Bound{Rel: 0.1, Conserve: true}, Predictor: "traversal"},
	} {
		_, err := h5io.Compress(t.Context(), path, path, options)
		if err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%+v gave %v", options, err)
		}
	}
}
