package archive

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/words"
)

// The attributes that compression adds. They are for people: decoding needs none of them.
const (
	noticeAttribute    = "meshz"
	meshAttribute      = "meshz_mesh"
	hashAttribute      = "meshz_mesh_hash"
	locationAttribute  = "meshz_location"
	predictorAttribute = "meshz_predictor"
	keepsAttribute     = "meshz_keeps"
	// PointwiseAttribute is the fraction of each value that it may be off by.
	PointwiseAttribute = "meshz_pwrel"
	// BoundAttribute is the absolute bound, in the units that a reader sees. It stays on a restored variable.
	BoundAttribute = "meshz_error_bound"
)

// descriptions lists the attributes that restoring removes from a variable.
var descriptions = []string{
	meshAttribute, hashAttribute, locationAttribute, predictorAttribute, keepsAttribute, PointwiseAttribute,
}

// IsAltered reports whether a dataset says that its values are lossy, with no bound known.
func IsAltered(o *tree.Object) bool { return o.Attribute(alteredAttribute) != nil }

// IsOwnAttribute reports whether meshz sets or removes an attribute of an object.
func IsOwnAttribute(o *tree.Object, name string) bool {
	if name == noticeAttribute || name == checksumsAttribute {
		return hasNotice(o)
	}
	isProvenance := name == BoundAttribute || name == alteredAttribute
	return o.Kind == tree.Dataset && (isProvenance || slices.Contains(descriptions, name))
}

// precisionClaims lists the attributes in which netCDF, NCO and CF say how many digits a variable has kept.
var precisionClaims = words.NewPattern(`^(_?Quantize\w+NumberOfSignificant\w+|` +
	`number_of_significant_(digits|bits)|least_significant_digit|quantization(_\w+)?)$`)

// IsPrecisionClaim reports whether an attribute is one of those.
func IsPrecisionClaim(a tree.Attribute) bool { return precisionClaims.MatchString(a.Name) }

var checksumNames = words.NewPattern(`(?i)^_?((data|values?|var|variable|field|content)[_ -]?)?` +
	`((md5|sha[_ -]?\d*|crc[_ -]?\d*c?|adler32|check_?sum|chksum|cksum|hash|digest)[_ -]?){1,2}(sum)?$`)

// IsChecksum reports whether an attribute is a checksum of its variable's values.
func IsChecksum(a tree.Attribute) bool { return checksumNames.MatchString(a.Name) }

// NeedsExactValues reports whether an attribute stops being true once its variable is lossy, and is then removed.
func NeedsExactValues(a tree.Attribute) bool { return IsPrecisionClaim(a) || IsChecksum(a) }

// Description is what the attributes of a compressed variable say.
type Description struct {
	Mesh, Hash, Location, Predictor, Keeps string
}

// Describe reads the attributes of a compressed variable.
func Describe(o *tree.Object) Description {
	return Description{
		Mesh:      o.Text(meshAttribute),
		Hash:      o.Text(hashAttribute),
		Location:  o.Text(locationAttribute),
		Predictor: o.Text(predictorAttribute),
		Keeps:     o.Text(keepsAttribute),
	}
}

// label gives a compressed variable its attributes.
func (p *CodedField) label(o *tree.Object) {
	earlier := o.Floats(BoundAttribute)
	total := TotalBounds(p.Bounds, earlier)
	if p.Total != nil {
		total = p.Total
	}

	if slices.Max(total) > 0 {
		o.Set(tree.FloatAttribute(BoundAttribute, total...))
	}
	if slices.Max(p.Bounds) > 0 {
		o.Attributes = slices.DeleteFunc(o.Attributes, NeedsExactValues)
	}
	if slices.Max(p.Pointwise) > 0 && earlier == nil {
		o.Set(tree.FloatAttribute(PointwiseAttribute, p.Pointwise...))
	}
	set := func(name, text string) { o.Set(tree.TextAttribute(name, cmp.Or(text, "none"))) }
	set(meshAttribute, p.Mesh)
	set(hashAttribute, p.Description.Hash)
	set(locationAttribute, p.Location)
	set(predictorAttribute, p.Predictor)
	if p.Keeps != "" {
		set(keepsAttribute, p.Keeps)
	}
}

// OfPart picks from the numbers of an attribute, which has one for each part or one for all.
func OfPart(values []float64, part int) float64 { return values[min(part, len(values)-1)] }

// TotalBounds adds to each part's bound the one from an earlier compression, if any.
func TotalBounds(bounds, earlier []float64) []float64 {
	total := slices.Clone(bounds)
	for i := 0; i < len(total) && len(earlier) > 0; i++ {
		if before := OfPart(earlier, i); before > 0 && !math.IsInf(before, 0) {
			total[i] += before
		}
	}
	return total
}

const noticeStart = "This file was compressed by meshz"

func hasNotice(o *tree.Object) bool {
	return o.Path == "/" && strings.HasPrefix(o.Text(noticeAttribute), noticeStart)
}

// notice tells whoever finds the file what it is, and which variables its fields cannot do without.
func notice(layout Layout, needed []string) tree.Attribute {
	text := noticeStart + ", an error-bounded lossy compressor for unstructured meshes. " +
		"Variables with a meshz_mesh attribute are compressed to within their meshz_error_bound. "
	text += howStored(layout)
	if len(needed) > 0 {
		text += "These must not be edited or removed, since those variables cannot be read without them: " +
			strings.Join(needed, ", ") + ". "
	}
	text += "To get an ordinary file back, install meshz and run: meshz restore -o restored.nc THIS_FILE"
	return tree.TextAttribute(noticeAttribute, text)
}

func howStored(layout Layout) string {
	if layout == Opaque {
		return "They are stored as opaque bytes. "
	}
	return fmt.Sprintf("They are stored under HDF5 filter %d, so other programs read them "+
		"once the meshz plugin is on HDF5_PLUGIN_PATH. ", store.MeshzFilter)
}

func attributeOrder(root *tree.Object) map[string][]string {
	order := map[string][]string{}
	for _, o := range slices.AppendSeq(slices.Clone(root.Unlinked), root.All()) {
		for i := 0; i < len(o.Attributes) && o.OrderedByPlace(); i++ {
			order[key(o.Path)] = append(order[key(o.Path)], key(o.Attributes[i].Name))
		}
	}
	return order
}

// putBackAttributes undoes the hiding of an object's attributes, and any change of their order. New ones come last.
func (m *Manifest) putBackAttributes(o *tree.Object) {
	for _, hidden := range m.Hidden[key(o.Path)] {
		o.Remove(hidden.Attribute.Name)
		o.Attributes = slices.Insert(o.Attributes, min(hidden.Index, len(o.Attributes)), hidden.Attribute)
	}
	order := m.Order[key(o.Path)]
	places := map[string]int{}
	for i, name := range order {
		places[name] = i - len(order)
	}
	slices.SortStableFunc(o.Attributes, func(a, b tree.Attribute) int {
		return cmp.Compare(places[key(a.Name)], places[key(b.Name)])
	})
}
