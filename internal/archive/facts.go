package archive

import (
	"fmt"
	"math"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/support/words"
)

// Facts is what was found to be true of a part, and still is. docs/facts.md explains each.
// Values are in stored units.
type Facts struct {
	Extremes bool      `json:"extremes,omitempty"`
	Caps     []float64 `json:"caps,omitempty"`
	Runaways *Runaways `json:"runaways,omitempty"`
	// Slices is the axis along which each slice has a range of its own.
	Slices *int    `json:"slices,omitempty"`
	OneWay *OneWay `json:"one_way,omitempty"`
	Base   *OnBase `json:"base,omitempty"`
	Sum    *Sum    `json:"sum,omitempty"`
	// AtMost has the paths of the variables that it does not exceed, and AtLeast of those that do not exceed it.
	AtMost  []string `json:"at_most,omitempty"`
	AtLeast []string `json:"at_least,omitempty"`
}

// Runaways is the values outside some limits, which are exact.
type Runaways struct {
	Count int     `json:"count"`
	Min   float64 `json:"min"`
	Max   float64 `json:"max"`
}

// OneWay is the direction of all moves along an axis: 1 if none falls, -1 if none rises, and 0 if there are none.
type OneWay struct {
	Axis int `json:"axis"`
	Sign int `json:"sign"`
}

// OnBase names the exact variable that each value stays on, above or below.
type OnBase struct {
	Path    string `json:"path"`
	Negated bool   `json:"negated,omitempty"`
}

// Sum is how far the sums along an axis may move.
type Sum struct {
	Axis   int     `json:"axis"`
	Within float64 `json:"within"`
}

// Names lists the facts of a dataset for people. Each starts with its kind.
func (f Facts) Names(o *tree.Object) (names []string) {
	add := func(format string, args ...any) { names = append(names, fmt.Sprintf(format, args...)) }
	if f.Extremes {
		add("extremes")
	}

	for _, value := range f.Caps {
		add("cap: %s", words.Numbers([]float64{value}))
	}

	if f.Runaways != nil {
		add("runaways: %d", f.Runaways.Count)
	}

	if f.Slices != nil {
		add("slices: along %s", AxisName(o, *f.Slices))
	}

	if f.OneWay != nil {
		add("one way: %s", f.OneWay.Describe(o))
	}

	if f.Base != nil {
		add("base: %s", f.Base)
	}

	if f.Sum != nil {
		add("sum: along %s to %.3g", AxisName(o, f.Sum.Axis), f.Sum.Within*math.Abs(o.Float("scale_factor", 1)))
	}

	for _, path := range f.AtLeast {
		add("order: at least %s", strings.TrimPrefix(path, "/"))
	}

	for _, path := range f.AtMost {
		add("order: at most %s", strings.TrimPrefix(path, "/"))
	}

	return names
}

// Describe says what a dataset does.
func (w OneWay) Describe(o *tree.Object) string {
	does := map[int]string{1: "never falls", -1: "never rises", 0: "never changes"}
	return does[w.Sign] + " along " + AxisName(o, w.Axis)
}

func (b OnBase) String() string {
	if b.Negated {
		return "-" + strings.TrimPrefix(b.Path, "/")
	}

	return strings.TrimPrefix(b.Path, "/")
}

// AxisName returns the name of a dimension, or else its number.
func AxisName(o *tree.Object, axis int) string {
	if names := o.AxisNames(); axis >= 0 && axis < len(names) && names[axis] != "" {
		return names[axis]
	}

	return fmt.Sprint("axis ", axis)
}
