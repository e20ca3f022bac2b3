package role

import (
	"slices"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
	"meshz/internal/support/words"
)

// The signs that a variable is no field.

var (
	dateUnits     = words.NewPattern(`(?i)\bsince\b|%Y`)
	dateWords     = words.NewPattern(`\b(times?|dates?|datetime|timestamps?)( of\b|$)|\b(days|seconds) since\b`)
	durationWords = anyWord(`residence|age|flushing|transit|travel|exposure|retention|turnover|renewal`,
		`relaxation|decay|damping|mixing|response|life|duration`)
	changeWords  = anyWord(changes)
	weightWords  = anyWord(`weights?`)
	weightName   = anyWord(`(wt|wgt)\w*`)
	coordinateID = words.NewPattern(`^((grid_)?(latitude|longitude)|[xyz]|.*_coordinate|model_level_number)$`)
	angleUnits   = words.NewPattern(`(?i)^degrees?[_ ]?(e|east|n|north)$`)
	oneAxis      = words.NewPattern(`^[XYZTxyzt]$`)
	thickness    = anyWord(`thick\w*|dz\w?`)
	waterWords   = anyWord(waterSurface)
	bareHeight   = words.NewPattern(`^elev(ation)?( \w)?$`)
	bedWords     = anyWord(`bathy\w*|topo(graphy|g)?|orog(raphy)?|terrain|bedrock|surface altitude`,
		`(bed|seabed|bottom|floor|ground) ?(level|elevation|depth|height|altitude)`)
)

func (v *Variable) isDate() bool {
	if dateUnits.MatchString(v.text("units")) || v.text("calendar") != "" {
		return true
	}
	return (v.units == noUnits || v.units == durationUnits) && v.says(dateWords) && !v.says(durationWords)
}

func (v *Variable) isCoordinate() bool {
	switch {
	case v.IsScale() || coordinateID.MatchString(v.text("standard_name")) || v.isAngle():
		return true
	case !v.units.mayBeGeometry():
		return len(v.Space.Dims) == 1 && oneAxis.MatchString(v.text("axis"))
	case oneAxis.MatchString(v.text("axis")):
		return len(v.Space.Dims) == 1 || !v.variesInTime()
	}
	return v.words.has(positionWord) || v.words.has(positionName) && v.hasOtherAxis()
}

// isAngle reports whether it is a longitude or a latitude. The values must agree with a name: lat may be latent heat.
func (v *Variable) isAngle() bool {
	const mostDegrees = 720
	if angleUnits.MatchString(v.text("units")) {
		return true
	}
	if !v.words.has(angleWord) || !v.units.mayBeGeometry() || v.words.has(quantityWord) {
		return false
	}
	isName := v.words.has(geometryName) || v.steps() == 0
	return isName && (v.steps() == 0 || v.excerpt().extent().Largest() <= mostDegrees)
}

// hasOtherAxis reports whether it is one of several with the same name but for an x, y or z.
func (v *Variable) hasOtherAxis() bool {
	anyAxis := strings.NewReplacer("y", "x", "z", "x")
	return v.file.any(func(other *Variable) bool {
		alike := other.Parent() == v.Parent() && slices.Equal(other.Space.Dims, v.Space.Dims)
		sameButForAxis := anyAxis.Replace(string(other.words)) == anyAxis.Replace(string(v.words))
		return alike && sameButForAxis && other.words != v.words
	})
}

func (v *Variable) isMeshGeometry() bool {
	if v.text("cf_role") != "" {
		return true
	}
	described := v.file.findings.Geometry[v.Path] || v.text("standard_name") == "cell_area"
	return described && (v.steps() == 0 || v.units.mayBeGeometry() && !v.changes())
}

// isHeightOfLevels looks for what rises or falls along the levels of every column.
// Off a mesh, the columns may follow each other along one axis.
func (v *Variable) isHeightOfLevels() bool {
	const mostComponents = 3
	if !v.units.mayBeLength() || v.says(thickness) || v.words.has(quantityWord) {
		return false
	}
	directed := v.text("positive") != ""
	named := v.says(heightWord)
	for _, axis := range v.otherAxes() {
		levels := v.Space.Dims[axis]
		likely := directed || named || v.onMesh() && v.units == lengthUnits && levels > mostComponents
		if levels < 2 || !likely {
			continue
		}
		// One that says which way is up is believed, unless its values plainly rise and fall.
		ordered, moving := v.excerpt().orderAlong(axis)
		isBelieved := directed && v.onMesh() && v.units == lengthUnits && 2*ordered >= moving
		if isBelieved || v.excerpt().isOrderedAlong(axis) {
			return true
		}
	}

	return !v.onMesh() && v.excerpt().isSawAlong(v.Axes.Point)
}

func (v *Variable) isBed() bool {
	if !v.units.mayBeLength() || v.isWaterSurface() || v.says(changeWords) {
		return false
	}
	// An elevation is the water's, unless something else is.
	return v.says(bedWords) || v.words.has(bareHeight) && v.file.hasWaterSurface()
}

func (v *Variable) isWaterSurface() bool { return v.steps() > 0 && v.says(waterWords) }

func (v *Variable) isWholeNumbers() bool {
	hasFlags := v.Attribute("flag_values") != nil || v.Attribute("flag_masks") != nil
	return hasFlags || v.Type.Class == tree.Float && v.holdsWholeNumbers()
}

func (v *Variable) isSmallOffMesh() bool {
	const leastValues = 4096
	isSeries := len(v.Space.Dims) == 1 && v.AxisNames()[0] != "" && convention.IsTime(v.Object, 0)
	return !v.onMesh() && (v.Space.Len() < leastValues || isSeries)
}

const levelWords = `n?z\w?|k|\w*lev(el)?s?|\w*lay(er)?s?|sig\w*|eta|bottom|pres\w*|lat|lon`

var (
	levelName = anyWord(levelWords, heights, `member|ens\w*`)
	spaceName = anyWord(levelWords, heights, `n?[xy]|vert\w*|interfaces?|latitude|longitude`)
)

// isTable looks for a short axis along which the units, or the sizes of the values, change altogether.
func (v *Variable) isTable() bool {
	const mostColumns = 32
	if v.listsUnits() {
		return true
	}
	for axis, name := range v.AxisNames() {
		length := v.Space.Dims[axis]
		isShort := length > 1 && length <= mostColumns && length < v.Space.Len() && axis != v.Axes.Point
		isKnown := name != "" && (axis == v.Axes.Time || phraseOf(name).has(levelName) || v.units != noUnits)
		if isShort && !isKnown && !v.words.has(quantityWord) && v.excerpt().mixesAlong(axis) {
			return true
		}
	}
	return false
}

// listsUnits reports whether it has several units, as a list of texts or with commas between.
func (v *Variable) listsUnits() bool {
	isSeparator := func(r rune) bool { return r == ',' || r == ';' }
	for _, a := range v.Attributes {
		if name := strings.ToLower(a.Name); strings.HasSuffix(name, "units") || strings.HasSuffix(name, "unit") {
			all := strings.FieldsFunc(strings.Join(v.Texts(a.Name), ","), isSeparator)
			for i := range all {
				all[i] = strings.TrimSpace(all[i])
			}
			if slices.Contains(v.Space.Dims, int64(len(all))) && len(slices.Compact(all)) > 1 {
				return true
			}
		}
	}
	return false
}

// isWeights does not go by a time axis, which a model may give to all that it writes.
func (v *Variable) isWeights() bool {
	if v.units != noUnits || !v.says(weightWords) && !v.words.has(weightName) || v.changes() {
		return false
	}

	extent := v.excerpt().extent()
	return v.says(weightWords) || extent.Min >= 0 && extent.Max <= 1
}

func (v *Variable) hasOnlyGeometryWords() bool {
	// On its own, a letter or two may stand for anything.
	isTelling := len(v.words) > 2 || v.steps() == 0
	return v.units.mayBeGeometry() && v.words.has(geometryName) && isTelling
}

// isNamedAsGeometry asks the less of a name, the less the variable looks like a result.
func (v *Variable) isNamedAsGeometry() bool {
	if !v.units.mayBeGeometry() || v.words.has(quantityWord) {
		return false
	}
	groups := phraseOf(v.Parent())
	if groups.has(geometryPath) && !groups.has(resultWord) && !v.onMesh() {
		return true
	}
	if v.variesInTime() {
		return v.hasOnlyGeometryWords() && !v.changes()
	}
	return v.words.has(geometryWord) && !v.says(quantityWord) || v.hasOnlyGeometryWords()
}
