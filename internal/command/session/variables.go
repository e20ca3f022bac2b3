package session

import (
	"math"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/survey"
)

// Variable describes one physical variable. Its JSON form is part of the command line's promise.
type Variable struct {
	// Name is what users call it, and Path is its dataset.
	Name     string  `json:"name"`
	Path     string  `json:"path"`
	Type     string  `json:"type"`
	Shape    []int64 `json:"shape"`
	Mesh     string  `json:"mesh,omitempty"`
	Location string  `json:"location,omitempty"`
	// Rule is the name or pattern that chose the goal, or "default".
	Rule  string `json:"rule,omitempty"`
	Goal  string `json:"goal,omitempty"`
	Lossy bool   `json:"lossy"`
	// Reason says why it is exact.
	Reason string   `json:"reason,omitempty"`
	Bound  *float64 `json:"bound,omitempty"`
	Pwrel  float64  `json:"pwrel,omitempty"`
	// Markers lists the values that were taken for fills, though nothing declares them.
	Markers []float64 `json:"markers,omitempty"`
	// Keeps lists what it keeps beside its bound, and LevelBounds has each level's own.
	Keeps       []string  `json:"keeps,omitempty"`
	LevelBounds []float64 `json:"level_bounds,omitempty"`
	// Facts lists what was found to be true of it, and is kept.
	Facts       []string `json:"facts,omitempty"`
	Predictor   string   `json:"predictor,omitempty"`
	BytesBefore int64    `json:"bytes_before"`
	BytesAfter  int64    `json:"bytes_after"`
	Ratio       float64  `json:"ratio,omitempty"`
	*Metrics
}

// Metrics is what comparing a variable with its original shows. Errors are in the units that a reader sees.
// A metric is null where it is unavailable, as is a PSNR where there is no error.
type Metrics struct {
	OK       bool     `json:"ok"`
	Problem  string   `json:"problem,omitempty"`
	MaxError *float64 `json:"max_error"`
	BitRate  *float64 `json:"bit_rate"`
	MSE      *float64 `json:"mse"`
	RMSE     *float64 `json:"rmse"`
	NRMSE    *float64 `json:"nrmse"`
	PSNR     *float64 `json:"psnr"`
	CMSE     *float64 `json:"cmse"`
	CRMSE    *float64 `json:"crmse"`
	CNRMSE   *float64 `json:"cnrmse"`
	CPSNR    *float64 `json:"cpsnr"`
	// See check.Science.
	MeanShift   *float64  `json:"mean_shift"`
	SignChanges *float64  `json:"sign_changes"`
	LevelErrors []float64 `json:"level_errors,omitempty"`
}

// Finite returns a number for JSON, which has null for any other.
func Finite(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

// Describe returns what a survey says of one part of a field.
func Describe(s *survey.Survey, f *survey.Field, part int) Variable {
	v := Variable{Name: f.PartName(part), Path: f.Path, Type: f.Type.String()}
	v.Shape = append([]int64{}, f.Space.Dims...) // a scalar has an empty list, not null
	v.BytesBefore = f.Bytes() / int64(len(f.Parts))
	v.Mesh, v.Location = s.Where(f)
	return v
}

// Decided adds the rule that a part gets.
func Decided(s *survey.Survey, f *survey.Field, part int) Variable {
	choice := f.Parts[part].Choice
	v := Describe(s, f, part)
	v.Lossy = choice.Goal.Lossy()
	v.Goal = choice.Goal.String()
	v.Reason = f.Reason(part)
	if v.Lossy || v.Reason != f.Protection(part) {
		v.Rule = choice.Rule
	}
	return v
}

// Stored notes the size that a variable has in a file.
func (v *Variable) Stored(bytes int64) {
	v.BytesAfter = bytes
	v.Ratio = ratio(v.BytesBefore, bytes)
}

// Kept notes what a variable keeps beside its bound.
func (v *Variable) Kept(f *survey.Field, kept archive.Kept) {
	v.Facts = kept.Facts.Names(f.Object)
	v.Keeps = bound.Keeps(kept.Keeps).Names()
	v.LevelBounds = kept.Levels
}

// WorstLevel returns the greatest of the LevelErrors, or nil.
func (m *Metrics) WorstLevel() *float64 {
	if len(m.LevelErrors) == 0 {
		return nil
	}
	return new(slices.Max(m.LevelErrors))
}
