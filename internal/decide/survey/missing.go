package survey

import (
	"bytes"
	"math"
	"strconv"

	"meshz/internal/archive"
	"meshz/internal/coding/quantize"
	"meshz/internal/file/tree"
	"meshz/internal/support/words"
)

// fillName matches the attributes that declare a value to stand for no data.
var fillName = words.NewPattern(`(?i)^_?(fill|missing|dry|no[_ ]?data)([_ ]?values?)?$`)

// DeclaredMissing returns what a dataset of floats says is missing.
func DeclaredMissing(o *tree.Object) (missing quantize.Missing) {
	for _, a := range o.Attributes {
		if !fillName.MatchString(a.Name) {
			continue
		}
		missing.Values = append(missing.Values, o.Floats(a.Name)...)
		if value, err := strconv.ParseFloat(o.Text(a.Name), 64); err == nil {
			missing.Values = append(missing.Values, value)
		}
	}
	if len(o.Storage.Fill) == o.Type.Size {
		stored := make([]float64, 1)
		tree.Numbers(o.Type, bytes.Clone(o.Storage.Fill), stored)
		missing.Values = append(missing.Values, stored...)
	}
	switch o.Type.Class { // netCDF's default fills, which are not huge as a float's is
	case tree.Signed:
		missing.Values = append(missing.Values, 1-math.Ldexp(1, 8*o.Type.Size-1))
	case tree.Unsigned:
		missing.Values = append(missing.Values, math.Ldexp(1, 8*o.Type.Size)-1)
	}
	for _, value := range missing.Values {
		missing.Values = append(missing.Values, inOtherPrecision(value))
	}
	missing.Valid = validRange(o)
	return missing
}

// RecordedMissing is Missing with all else that compression has kept exact. The entry may be nil.
func (f *Field) RecordedMissing(part int, entry *archive.Variable) quantize.Missing {
	missing := f.Missing(part)
	if entry == nil {
		return missing
	}

	if r := entry.KeptOf(part).Facts.Runaways; r != nil {
		missing = missing.Beyond(quantize.Extent{Min: r.Min, Max: r.Max})
	}

	return missing.With(entry.Fills...).With(entry.MarkersOf(part)...)
}

// inOtherPrecision returns the float32 that a double was rounded to on the way,
// or the double that a float32 was meant as.
func inOtherPrecision(x float64) float64 {
	if narrow := float64(float32(x)); narrow != x {
		return narrow
	}
	meant, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', -1, 32), 64)
	return meant
}

// validRange returns nil where there are no limits, or where they are the wrong way round, as some writers leave them.
func validRange(o *tree.Object) *quantize.Extent {
	all := quantize.Extent{Min: math.Inf(-1), Max: math.Inf(1)}
	valid := quantize.Extent{Min: o.Float("valid_min", all.Min), Max: o.Float("valid_max", all.Max)}
	if limits := o.Floats("valid_range"); len(limits) == 2 {
		valid = quantize.Extent{Min: max(valid.Min, limits[0]), Max: min(valid.Max, limits[1])}
	}
	if valid == all || !(valid.Min < valid.Max) {
		return nil
	}
	return &valid
}
