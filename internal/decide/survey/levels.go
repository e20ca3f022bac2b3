package survey

import "meshz/internal/support/words"

var horizontal = words.NewPattern(`(?i)^[nr]?_?([xy]|lon\w*|lat\w*|west_east\w*|south_north\w*)$`)

// IsLevel reports whether an axis is neither points, steps nor parts. Levels count over all such axes.
func (f *Field) IsLevel(axis int) bool {
	isPoint := axis >= f.Axes.Point && axis < f.Axes.Point+f.Axes.Span
	isGrid := f.Site == nil && horizontal.MatchString(f.AxisNames()[axis])
	return !isPoint && !isGrid && axis != f.Axes.Time && axis != f.Axes.Part
}

// Levels returns how many the field has.
func (f *Field) Levels() int {
	levels := 1
	for axis, length := range f.Space.Dims {
		if f.IsLevel(axis) {
			levels *= int(length)
		}
	}
	return levels
}
