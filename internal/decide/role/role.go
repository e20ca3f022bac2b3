// Package role tells physical fields from the floats that describe them: coordinates, geometry, dates and the like.
// Only a field gets a default bound. docs/fields.md lists the rules, in the order of this file.
package role

// Verdict says why a variable stays exact. The zero value means that it is a field.
type Verdict struct {
	Reason string
	// Doubt is set where it may well be a field.
	Doubt bool
}

// rule gives its verdict on the variables to which it applies.
type rule struct {
	applies func(*Variable) bool
	verdict Verdict
}

var field Verdict

func exact(reason string) Verdict { return Verdict{Reason: reason} }

func doubt(reason string) Verdict { return Verdict{reason, true} }

// rules lists them in order. The first that applies decides.
var rules = []rule{
	{(*Variable).isDate, exact("time")},
	{(*Variable).isCoordinate, exact("coordinate")},
	{(*Variable).isMeshGeometry, exact("mesh geometry")},
	{(*Variable).isHeightOfLevels, exact("heights of levels")},
	{(*Variable).isBed, exact("bed")},
	{(*Variable).isWholeNumbers, exact("whole numbers")},
	{(*Variable).isSmallOffMesh, doubt("on no mesh, and small or a time series")},
	{(*Variable).isDeclaredResult, field},
	{(*Variable).isTable, exact("table of several quantities")},
	{(*Variable).isNamedAsGeometry, exact("named like geometry")},
	{(*Variable).isWeights, exact("weights")},
	{(*Variable).isPositions, exact("positions on the mesh")},
	{(*Variable).variesInTime, field},
	{(*Variable).sumsUpARun, field},
	{(*Variable).isPlainlyAQuantity, field},
}

var noEvidence = doubt("static, with no sign of being a field")

// Verdict applies the rules.
func (v *Variable) Verdict() Verdict {
	if reason := v.file.findings.Exact[v.Path]; reason != "" {
		return exact(reason)
	}
	v.file.judged = v
	defer func() { v.middle = nil }()
	for _, r := range rules {
		if r.applies(v) {
			return r.verdict
		}
	}
	return noEvidence
}
