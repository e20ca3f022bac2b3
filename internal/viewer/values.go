package viewer

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
)

// Layer returns the values of one level of one step, as a reader sees them, with NaN where there are none.
func (f *File) Layer(field *Field, step, level int) ([]float64, error) {
	box := field.layers.Slice(step, level)
	places := make(tree.Selection, len(box.Start))
	for axis, start := range box.Start {
		for i := range box.Count[axis] {
			places[axis] = append(places[axis], start+i)
		}
	}

	return f.pick(field, places)
}

// Series is Layer for one point in some steps.
func (f *File) Series(field *Field, point int64, level, from, to int) ([]float64, error) {
	return f.pick(field, field.layers.Series(point, level, from, to))
}

// Profile is Layer for one point on all levels.
func (f *File) Profile(field *Field, point int64, step int) ([]float64, error) {
	places, column := field.layers.Series(point, 0, step, step+1), field.layers.Step(step)
	top := field.layers.Slice(step, 0)
	for axis, count := range column.Count {
		for i := int64(1); i < count && top.Count[axis] == 1; i++ {
			places[axis] = append(places[axis], i)
		}
	}

	return f.pick(field, places)
}

func (f *File) pick(field *Field, places tree.Selection) ([]float64, error) {
	o := field.layers.Object
	if !places.Fits(o.Space.Dims) {
		return nil, fmt.Errorf("%s has no such values", field.Name)
	}

	data := make([]byte, int(places.Len())*o.Type.Size)
	if err := f.file.Pick(o, places, data); err != nil {
		return nil, f.explained(survey.Unreadable(f.file, o, places.Bounds(), err))
	}

	values := make([]float64, places.Len())
	tree.Numbers(o.Type, data, values)
	isData, scale, offset := f.dataTest(field), o.Float("scale_factor", 1), o.Float("add_offset", 0)
	for i, x := range values {
		values[i] = math.NaN()
		if isData(x) {
			values[i] = x*scale + offset
		}
	}

	return values, nil
}

// dataTest tells values from fills. Zeros and runaways are data, though compression keeps them exact as it does fills.
func (f *File) dataTest(field *Field) func(float64) bool {
	o := field.layers.Object
	missing := field.layers.Declared
	if entry := f.file.Entry(o); entry != nil {
		missing = missing.With(entry.Fills...).With(entry.MarkersOf(field.layers.Part)...)
	}

	size := o.Type.Size
	if o.Type.Class != tree.Float {
		size = 8
	}

	isOrdinary := missing.Test(size)
	isZeroData := o.Float("_FillValue", 1) != 0 && o.Float("missing_value", 1) != 0
	return func(x float64) bool { return isOrdinary(x) || x == 0 && isZeroData }
}

// Time returns that of a step as the file states it, or "" where it does not.
func (f *File) Time(field *Field, step int) string {
	described := f.description()
	own, hasClock := described.Axes[field.layers.Path]
	for _, o := range f.file.Root.Datasets() {
		times, axis := described.Times[o.Path], described.Axes[o.Path]
		if !hasClock || !times.Rises || axis.Clock != own.Clock || int64(step) >= o.Space.Dims[axis.Axis] {
			continue
		}

		box := tree.Whole(slices.Clone(o.Space.Dims))
		box.Start[axis.Axis], box.Count[axis.Axis] = int64(step), 1
		data, err := f.file.ReadAny(o, box)
		switch {
		case err != nil || o.Type.Indirect:
		case o.Type.Class == tree.Text:
			return tree.Trim(data)
		case o.Type.Numeric() && box.Len() == 1:
			value := make([]float64, 1)
			tree.Numbers(o.Type, data, value)
			return strings.TrimSpace(fmt.Sprintf("%.10g %s", value[0], times.Units))
		}
	}

	return ""
}
