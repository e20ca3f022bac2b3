package role

import (
	"strings"

	"meshz/internal/support/words"
)

// phrase is the words of a name in lower case, without digits, with a space between each two.
type phrase string

var (
	wordStart = words.NewPattern(`([a-z])([A-Z])|([A-Z])([A-Z][a-z])`)
	letters   = words.NewPattern(`[a-z]+`)
)

func phraseOf(name string) phrase {
	spaced := strings.ToLower(wordStart().ReplaceAllString(name, "$1$3 $2$4"))
	return phrase(strings.Join(letters().FindAllString(spaced, -1), " "))
}

func (p phrase) has(expression words.Pattern) bool { return expression.MatchString(string(p)) }

// anyWord matches a phrase that has any of some words.
func anyWord(choices ...string) words.Pattern {
	return words.NewPattern(`\b(` + strings.Join(choices, "|") + `)\b`)
}

// onlyWords matches a phrase that has nothing but some words.
func onlyWords(choices ...string) words.Pattern {
	return words.NewPattern(`^(\b(` + strings.Join(choices, "|") + `)\b ?)+$`)
}

// Kinds of word. They are the language of the field, and no model's own names.
const (
	places    = `mesh|grid|d|nodes?|nod|vert(ex|ices)?|points?|edges?|faces?|cells?|elem(ent)?s?|cent(er|re)s?|corners?`
	axes      = `[xyz]|[xyz]c+|xy|xyz`
	positions = `coord\w*|positions?|centroids?|geometry`
	angles    = `[cevx]?(lon|lat)[cuv]?|xlong|longitudes?|latitudes?|glam[tuvf]|gphi[tuvf]`
	extents   = `areas?|length|len|dist(ances?)?|spacing|width|d[xyz]|offsets?|angles?|normals?|tangents?|bnds|bounds`
	weights   = `weights?|wgts?|wts?|mask|coef\w*|metrics?|jacobian`

	heights = `depths?|heights?|altitudes?|elev(ations?)?|z(mid|top|bot|int|cor|lev|grid|bar)?\w?`
)

var (
	angleWord    = anyWord(angles)
	positionWord = anyWord(positions)
	heightWord   = anyWord(heights)
	geometryWord = anyWord(axes, positions, angles, extents, weights, heights,
		`vol(ume)?s?|^h$|coriolis|sig(lay|lev|ma)`)
	// geometryName needs no other sign.
	geometryName = onlyWords(places, axes, positions, angles, extents, weights)
	positionName = onlyWords(places, axes, `particles?|part|pos`)
	geometryPath = anyWord(`mesh(es)?|grids?|geometry|topology|coord\w*`)

	resultWord   = anyWord(`results?|solutions?|fields?|outputs?|snapshots?`)
	quantityWord = anyWord(
		`temp(erature)?s?|theta|sst|salinity|salt|pres(sure)?s?|density|rho|humidity|precip\w*|concentration|tracers?`,
		`vel(ocity|ocities)?|speed|wind|momentum|vorticity|flux|discharge|stress|strain|displ(acement)?s?|mach`,
		`energy|enthalpy|entropy|viscosity|waves?`, changes, amplitudes, waterSurface, `^[uvpt]$`,
	)
)

const (
	waterSurface = `ssh|zeta|stage|wse|water ?(level|surface|depth)|(sea|free) surface`
	changes      = `changes?|erosion|deposition|sedimentation`
	amplitudes   = `amp(l|litudes?)?`
)

// units is the broad kind of a variable's units.
type units int

const (
	noUnits units = iota
	lengthUnits
	otherGeometricUnits // areas, volumes and angles
	durationUnits
	physicalUnits
)

const lengths = `[kcm]?m|(kilo|centi|milli)?met(er|re)s?|ft|feet`

var (
	noUnit        = words.NewPattern(`^(|none|unitless|dimensionless|non ?dimensional|n a|unknown|fraction|index)$`)
	lengthUnit    = words.NewPattern(`^(` + lengths + `)( (above|below|from|rel|msl).*)?$`)
	geometricUnit = onlyWords(lengths, `deg(rees?)?|rad(ians?)?|sr|square|cubic|east|north|[en]`)
	durationUnit  = words.NewPattern(`^(s|secs?|seconds?|min(ute)?s?|h|hours?|d|days?|years?)$`)
)

func unitsOf(text string) units {
	text = strings.ToLower(text)
	words := phraseOf(text)
	switch {
	case strings.HasPrefix(text, "1e"): // parts in a thousand, or the like
		return physicalUnits
	case words.has(noUnit):
		return noUnits
	case lengthUnit.MatchString(text):
		return lengthUnits
	case words.has(geometricUnit):
		return otherGeometricUnits
	case durationUnit.MatchString(text):
		return durationUnits
	}
	return physicalUnits
}

// mayBeLength reports whether the units allow a height.
func (u units) mayBeLength() bool { return u == noUnits || u == lengthUnits }

// mayBeGeometry reports whether the units allow any kind of geometry.
func (u units) mayBeGeometry() bool { return u <= otherGeometricUnits }
