// Package bound holds the ways to say how close a variable must stay, and turns them into a bound for the codec.
package bound

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"meshz/codec/metrics"
)

// Goal is how close a variable must stay. Zero means not set; where several are set, the tightest holds.
type Goal struct {
	Abs, Rel, Pwrel float64
	PSNR, CPSNR     float64
	Fills           []float64
	// AbsByLevel, if not nil, has an Abs for each level, where zero is exact.
	AbsByLevel []float64
	Keeps
	Facts Hints
	// InDoubt lets a default or a pattern reach the variables that might not be fields.
	InDoubt bool
}

// Hints is what a config says about the facts of a variable.
type Hints struct {
	// Search is nil where it says nothing.
	Search *bool
	// Base names a variable, after a minus if it is negated. Sum names a dimension.
	Base, Sum string
}

// Searches reports whether facts are to be looked for.
func (h Hints) Searches() bool { return h.Search == nil || *h.Search }

// AtMost returns the goal with one more absolute bound, unless that is zero.
func (g Goal) AtMost(abs float64) Goal {
	if abs > 0 && (g.Abs == 0 || abs < g.Abs) {
		g.Abs = abs
	}

	return g
}

// Kind is one way to state a goal. It has either a limit or a quality.
type Kind struct {
	// Name is its flag, and its key in a config. Help describes it, with the name of its value in back quotes.
	Name, Help string
	// In returns its field.
	In func(*Goal) *float64
	// Fraction is set where the value is a share of something, and so may be written as a percentage.
	Fraction bool
	// Below is what a value must stay under.
	Below float64

	// limit returns the greatest error that a value allows.
	limit func(value float64, of Spread) float64
	// quality returns the decibels that a value is a floor for.
	quality func(metrics.Errors) float64
}

// Kinds lists every kind.
var Kinds = []Kind{
	{
		Name:  "abs",
		Help:  "greatest error `X`, in each variable's units",
		In:    func(g *Goal) *float64 { return &g.Abs },
		Below: math.Inf(1),
		limit: func(abs float64, _ Spread) float64 { return abs },
	},
	{
		Name:     "rel",
		Help:     "greatest error as a fraction `X` of each variable's range",
		In:       func(g *Goal) *float64 { return &g.Rel },
		Fraction: true,
		Below:    math.Inf(1),
		limit:    func(rel float64, of Spread) float64 { return rel * of.width() },
	},
	{
		Name:     "pwrel",
		Help:     "greatest error as a fraction `X` of each value",
		In:       func(g *Goal) *float64 { return &g.Pwrel },
		Fraction: true,
		Below:    1, // or any value could vanish
		limit:    func(pwrel float64, of Spread) float64 { return pwrel * of.largest() },
	},
	{
		Name:    "psnr",
		Help:    "least peak signal-to-noise ratio, in `DB`",
		In:      func(g *Goal) *float64 { return &g.PSNR },
		Below:   math.Inf(1),
		quality: metrics.Errors.PSNR,
	},
	{
		Name:    "cpsnr",
		Help:    "least PSNR with errors weighted by area or volume, in `DB`",
		In:      func(g *Goal) *float64 { return &g.CPSNR },
		Below:   math.Inf(1),
		quality: continuousQuality,
	},
}

// continuousQuality lets PSNR stand in where there are no cells.
func continuousQuality(e metrics.Errors) float64 {
	if math.IsNaN(e.CPSNR()) {
		return e.PSNR()
	}
	return e.CPSNR()
}

// KindNamed returns the kind with a name, if there is one.
func KindNamed(name string) (Kind, bool) {
	i := slices.IndexFunc(Kinds, func(k Kind) bool { return k.Name == name })
	if i < 0 {
		return Kind{}, false
	}
	return Kinds[i], true
}

// Names lists the names of the kinds.
func Names() (names []string) {
	for _, kind := range Kinds {
		names = append(names, kind.Name)
	}
	return names
}

// IsFloor reports whether values of the kind are decibels of quality.
func (k Kind) IsFloor() bool { return k.quality != nil }

// stated returns the kinds that are set.
func (g Goal) stated() []Kind {
	return slices.DeleteFunc(slices.Clone(Kinds), func(k Kind) bool { return !(*k.In(&g) > 0) })
}

// Lossy reports whether the goal allows any error.
func (g Goal) Lossy() bool {
	return len(g.stated()) > 0 || slices.ContainsFunc(g.AbsByLevel, func(abs float64) bool { return abs > 0 })
}

// HasFloor reports whether the goal asks for a quality, which takes a search.
func (g Goal) HasFloor() bool { return slices.ContainsFunc(g.stated(), Kind.IsFloor) }

// NeedsExtent reports whether the bound depends on the range of the values, as all but an absolute one does.
func (g Goal) NeedsExtent() bool {
	g.Abs = 0
	return g.Lossy() || g.Monotone || g.PerLevel
}

// NeedsCells reports whether the goal is measured over the cells of a mesh.
func (g Goal) NeedsCells() bool { return g.CPSNR > 0 }

// Margin returns by how many decibels some errors beat the nearest of the goal's floors.
func (g Goal) Margin(e metrics.Errors) float64 {
	least := math.Inf(1)
	for _, kind := range g.stated() {
		if kind.IsFloor() {
			least = min(least, kind.quality(e)-*kind.In(&g))
		}
	}
	return least
}

// WithoutFloors returns the rest of the goal.
func (g Goal) WithoutFloors() Goal {
	for _, kind := range Kinds {
		if kind.IsFloor() {
			*kind.In(&g) = 0
		}
	}
	return g
}

func (g Goal) String() string {
	var parts []string
	for _, kind := range g.stated() {
		parts = append(parts, kind.Name+" "+strconv.FormatFloat(*kind.In(&g), 'g', -1, 64))
	}
	if !g.Lossy() {
		return "lossless"
	}
	if g.AbsByLevel != nil {
		parts = append(parts, "abs for each level")
	}
	return strings.Join(append(parts, g.Names()...), ", ")
}
