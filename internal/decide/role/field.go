package role

import "strings"

// The signs that a variable is a field.

func (v *Variable) isDeclaredResult() bool { return v.file.findings.Results[v.Path] }

// variesInTime takes a time axis at its word, unless the variable could be geometry that has only been given one.
func (v *Variable) variesInTime() bool {
	const coordinatesOfAGrid = 2
	switch {
	case v.steps() == 0:
		return false
	case v.isDescribedAsQuantity():
		return true
	case v.steps() == 1:
		return v.file.geometry().withTime < coordinatesOfAGrid
	}
	return v.changes() || v.isConstant() || !v.file.hasChange()
}

func (v *Variable) isDescribedAsQuantity() bool {
	standard := phraseOf(v.text("standard_name"))
	isMeanInTime := strings.Contains(strings.ToLower(v.text("cell_methods")), "time:")
	hasStandardName := standard != "" && !standard.has(geometryWord) && v.units == noUnits
	return !v.units.mayBeGeometry() || v.says(quantityWord) || hasStandardName || isMeanInTime
}

var (
	extremeWords = anyWord(`max\w*|min(imum|ima)?|peak`)
	summaryWords = anyWord(changes, amplitudes, `phases?|phs`)
)

// sumsUpARun looks for what has no time axis since it is of the whole run, such as a maximum or a tide's amplitude.
func (v *Variable) sumsUpARun() bool {
	return v.onMesh() && (v.says(summaryWords) || v.says(extremeWords) && v.isDescribedAsQuantity())
}

// isPlainlyAQuantity decides for a variable that does not vary in time.
func (v *Variable) isPlainlyAQuantity() bool {
	if len(v.Space.Dims) == 1 && !v.onMesh() && v.excerpt().isOrderedAlong(0) {
		return false // an axis
	}
	if inTime := v.file.timeUnits(); len(inTime) > 0 {
		// Beside fields that do, only more of the same counts.
		return v.units == physicalUnits && inTime[v.text("units")] || v.steps() > 0 && v.isDescribedAsQuantity()
	}
	if v.isDescribedAsQuantity() || phraseOf(v.Path).has(resultWord) {
		return true
	}
	// Beside a mesh's own two or three coordinates, more geometry makes it a grid file.
	const mostCoordinates = 3
	if v.units != noUnits || v.file.geometry().all > mostCoordinates {
		return false
	}
	if v.onMesh() {
		return v.text("mesh") != "" || v.text("coordinates") != ""
	}
	return v.excerpt().isFieldOnGrid()
}
