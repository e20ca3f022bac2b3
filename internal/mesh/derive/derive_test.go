package derive

import (
	"bytes"
	"flag"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"meshz/internal/coding/exact"
	"meshz/internal/coding/ieee"
	"meshz/internal/coding/wire"
	"meshz/internal/mesh/geometry"
)

var create = flag.Bool("create", false, "write the golden streams that do not exist yet")

// arrays gives every rule the same inputs, each array shifted by the length of its name.
type arrays struct {
	numbers []int32
	width   int
}

func (a arrays) shifted(path string) []int32 {
	by := len(path) * a.width % max(len(a.numbers), 1)
	return slices.Concat(a.numbers[by:], a.numbers[:by])
}

func (a arrays) Indices(path string) ([]int32, error) { return a.shifted(path), nil }

func (a arrays) Width(string) int { return a.width }

func (a arrays) Floats(path string) (values []float64, err error) {
	for _, n := range a.shifted(path) {
		values = append(values, float64(n)/7)
	}
	return values, nil
}

func (a arrays) Points(c geometry.Coordinates) (points []ieee.Vec, err error) {
	for numbers := a.shifted(c.Axes[0].Path); len(numbers) >= 3; numbers = numbers[3:] {
		points = append(points, ieee.Vec{float64(numbers[0] - 9), float64(numbers[1] - 9), float64(numbers[2]) / 8})
	}
	return points, nil
}

func ruleNamed(name string, onSphere bool, part Part) *Rule {
	m := methods[name]
	r := &Rule{Name: name, Base: 1, Part: part, Scale: 1.5}
	for i := range m.points {
		axes := []geometry.Axis{{Path: strings.Repeat("p", i)}}
		r.Points = append(r.Points, geometry.Coordinates{Axes: axes, Sphere: onSphere})
	}
	for i := range m.tables + m.floats {
		r.Arrays = append(r.Arrays, strings.Repeat("a", i%3))
	}
	return r
}

// followed returns an array that is as a guide predicts, but for every fifth number.
func followed(g exact.Guide, from arrays) exact.Array {
	numbers := make([]int64, len(from.numbers)/from.width*from.width)
	a := exact.Array{Data: wire.Bytes(numbers), Size: 8, Width: from.width, Float: g.Values != nil || g.Twins != nil}
	for row := range len(numbers) / a.Width {
		own := numbers[row*a.Width:][:a.Width]
		for k := range own {
			own[k] = int64(from.numbers[row*a.Width+k])
		}
		if g.Listed != nil {
			copy(own, g.Listed(row, nil))
		}
		if g.Values != nil {
			g.Values(row, wire.View[float64](wire.Bytes(own)))
		}
	}
	for i, x := range wire.View[float64](a.Data) {
		if a.Float && math.IsNaN(x) { // whose sign differs between CPUs
			numbers[i] = 0
		}
		if i%5 == 0 {
			numbers[i] ^= 3
		}
	}
	return a
}

func decodes(a exact.Array, g exact.Guide, stream []byte) bool {
	back := a
	back.Data = wire.Bytes(make([]int64, a.Len()))
	return exact.Decode(back, g, stream) == nil && bytes.Equal(back.Data, a.Data)
}

// A golden file has, for each variant of its rule, the checksum of what that predicts, and a stream that relies on it.
func TestGoldenRules(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	from := arrays{width: 3}
	for range 90 {
		from.numbers = append(from.numbers, random.Int32N(24))
	}
	for _, name := range slices.Sorted(maps.Keys(methods)) {
		path := "../../../testdata/v2/rules/" + name + ".bin"
		file, err := os.ReadFile(path)
		isNew := os.IsNotExist(err) && *create
		in := wire.NewReader(file)
		for variant := range 2 * Parts {
			g, err := ruleNamed(name, variant >= Parts, variant%Parts).Guide(from, len(from.numbers), from.width)
			if err != nil {
				t.Fatal(err)
			}
			a := followed(g, from)
			if sum := wire.Checksum(0, a.Data); isNew {
				file = wire.AppendBlock(wire.Append(file, sum), exact.Encode(a, g))
			} else if sum != wire.Read[uint32](in) || !decodes(a, g, in.Block()) {
				t.Errorf("variant %d of the rule %s has changed", variant, name)
			}
		}
		if isNew && os.WriteFile(path, file, 0o644) != nil {
			t.Errorf("cannot write %s", path)
		}
	}
}

func TestRulesMeasureAnOctant(t *testing.T) {
	in := &inputs{onSphere: true}
	x, y, z := ieee.Vec{2, 0, 0}, ieee.Vec{0, 2, 0}, ieee.Vec{0, 0, 2}
	for name, c := range map[string][2]float64{
		"length":    {in.distance(x, y), math.Pi / 2},
		"area":      {in.area(x, y, z), math.Pi / 2},
		"latitude":  {Latitude.of(in.centreOf(x, z, y)), math.Asin(1 / math.Sqrt(3))},
		"longitude": {EastLongitude.of(ieee.Sub(x, y)), 7 * math.Pi / 4},
	} {
		if math.Abs(c[0]-c[1]) > 1e-14 {
			t.Errorf("the %s is %v, want %v", name, c[0], c[1])
		}
	}
}

// FuzzRules gives a rule any tables, under which it must still be a guide for an array of another size.
func FuzzRules(f *testing.F) {
	names := slices.Sorted(maps.Keys(methods))
	for i := range names {
		f.Add([]byte{1, 2, 3, 2, 3, 4, 0, 255, 128, 1, 4, 9}, uint8(i), uint8(i), uint8(7*i))
	}
	f.Fuzz(func(t *testing.T, data []byte, name, widths, rows uint8) {
		from := arrays{width: 1 + int(widths%4)}
		for _, b := range data {
			from.numbers = append(from.numbers, int32(int8(b)))
		}
		target := arrays{width: 1 + int(widths/4%5)}
		target.numbers = make([]int32, (1+int(rows))*target.width)
		copy(target.numbers, from.numbers)
		rule := ruleNamed(names[int(name)%len(names)], widths > 127, Part(rows)%Parts)
		g, err := rule.Guide(from, len(target.numbers), target.width)
		if err != nil {
			t.Fatal(err)
		}
		if a := followed(g, target); !decodes(a, g, exact.Encode(a, g)) {
			t.Error("the array does not come back")
		}
	})
}
