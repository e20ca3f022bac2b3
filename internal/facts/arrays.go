package facts

import (
	"slices"
	"sync"
	"unicode/utf8"

	"meshz/internal/archive"
	"meshz/internal/chunkcodec/compact"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/related"
	"meshz/internal/decide/role"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
)

// array is an exact variable that fields may be related to.
type array struct {
	*survey.Field
	units string
	// sample is its values at the places that quantize.Scattered gives. It is nil if they cannot be read.
	sample func() []float64
	base   func() (*Base, error)
}

// Base is an exact variable that the chunks of a field depend on.
type Base struct {
	Path string
	compact.Variable
	// Values is little-endian.
	Values []byte
}

// exactArrays lists the floats that are sure to stay exact. Each is read only if a field has its shape.
func exactArrays(s *survey.Survey) (all []*array) {
	for _, f := range s.Fields {
		isArray := f.Type.Class == tree.Float && f.Type.Numeric() && f.IsReadable() && len(f.Space.Dims) > 0
		if !isArray || f.Lossy() || f.Bytes() > compact.MostBytes || !utf8.ValidString(f.Path) {
			continue
		}

		all = append(all, &array{
			Field:  f,
			units:  role.Units(f.Object),
			sample: sync.OnceValue(func() []float64 { return sampleOf(s.File, f.Object) }),
			base: sync.OnceValues(func() (*Base, error) {
				values, err := s.File.Numbers(f.Path)
				if err != nil {
					return nil, survey.Unreadable(s.File, f.Object, tree.Whole(f.Space.Dims), err)
				}

				return &Base{f.Path, *compact.New(f.Object, values), values}, nil
			}),
		})
	}

	return all
}

func sampleOf(file *archive.File, o *tree.Object) []float64 {
	values, err := file.Numbers(o.Path)
	if err != nil {
		return nil // copying it will say so
	}

	whole, sample := &related.Base{Values: values, Size: o.Type.Size}, make([]float64, sampleValues)
	for i := range sample {
		sample[i] = related.At[float64](whole, quantize.Scattered(i, int(o.Space.Len())))
	}

	return sample
}

// ends reports whether the array has the last of some extents. Its sample then goes with that of such an array.
func (a *array) ends(dims []int64) bool {
	return len(a.Space.Dims) <= len(dims) && slices.Equal(a.Space.Dims, dims[len(dims)-len(a.Space.Dims):])
}

// likely lists the arrays that are worth reading for values with some extents, and the part's units.
func (s *search) likely(dims []int64) (arrays []*array) {
	const mostBytesInTime = 64 << 20
	units := role.Units(s.field.Object)
	metres, isLength := role.Metres(s.field.Object)
	for _, a := range s.finder.exact {
		if !a.ends(dims) || a.Axes.Time >= 0 && a.Bytes() > mostBytesInTime || a.isPlace() {
			continue
		}

		theirs, _ := role.Metres(a.Object)
		if (units == "" || a.units == "" || units == a.units || isLength && metres == theirs) && a.sample() != nil {
			arrays = append(arrays, a)
		}
	}

	return arrays
}

// isPlace reports whether it is a horizontal coordinate of its mesh.
func (a *array) isPlace() bool {
	for i := 0; a.Site != nil && i < min(len(a.Site.Nodes.Axes), 2); i++ {
		if a.Site.Nodes.Axes[i].Path == a.Path {
			return true
		}
	}

	return false
}
