package role

import (
	"strings"

	"meshz/internal/file/tree"
)

// What the names and units of a field say to the search for its facts.

// Metres returns the length of one of a variable's units. One with no units may be in metres.
func Metres(o *tree.Object) (metres float64, mayBeLength bool) {
	text := strings.ToLower(describe(o).text("units"))
	if !unitsOf(text).mayBeLength() {
		return 0, false
	}

	for prefix, metres := range map[string]float64{
		"km": 1e3, "kilo": 1e3, "cm": 1e-2, "centi": 1e-2, "mm": 1e-3, "milli": 1e-3, "ft": 0.3048, "feet": 0.3048,
	} {
		if strings.HasPrefix(text, prefix) {
			return metres, true
		}
	}

	return 1, true
}

// Units returns those of a variable in lower case, or "" where it has none.
func Units(o *tree.Object) string {
	if text := describe(o).text("units"); unitsOf(text) != noUnits {
		return strings.ToLower(strings.TrimSpace(text))
	}

	return ""
}

// IsThickness reports whether a variable is called one.
func IsThickness(o *tree.Object) bool { return describe(o).says(thickness) }

var statistic = anyWord(`\w*(min|max)(imum|ima)?`, `(min|max)\w*`)

// IsMinOrMax reports whether a variable is called a minimum or a maximum.
func IsMinOrMax(o *tree.Object) bool {
	v := describe(o)
	return v.says(statistic) || phraseOf(v.text("cell_methods")).has(statistic)
}

var square = anyWord(`\w*(squared?|sq|sqr)`)

// IsSquare reports whether a variable is called one.
func IsSquare(o *tree.Object) bool { return describe(o).says(square) }

// IsSpace reports whether the name of a dimension is that of a direction in space.
func IsSpace(dimension string) bool { return phraseOf(dimension).has(spaceName) }

func describe(o *tree.Object) *Variable {
	return &Variable{Place: Place{Object: o}, words: phraseOf(o.Name())}
}
