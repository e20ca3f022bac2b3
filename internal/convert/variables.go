package convert

import (
	"math"

	"meshz/internal/archive"
	"meshz/internal/check"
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
	Reason      string   `json:"reason,omitempty"`
	Bound       *float64 `json:"bound,omitempty"`
	Pwrel       float64  `json:"pwrel,omitempty"`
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
}

func finite(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

// describe returns what a survey says of one part of a field.
func describe(s *survey.Survey, f *survey.Field, part int) Variable {
	v := Variable{
		Name: f.PartName(part), Path: f.Path, Type: f.Type.String(), Shape: append([]int64{}, f.Space.Dims...),
		BytesBefore: f.Bytes() / int64(len(f.Parts)),
	}
	v.Mesh, v.Location = s.Where(f)
	return v
}

// decided adds the rule that a part gets.
func decided(s *survey.Survey, f *survey.Field, part int) Variable {
	v, choice := describe(s, f, part), f.Parts[part].Choice
	if v.Lossy, v.Goal, v.Reason = choice.Goal.Lossy(), choice.Goal.String(), f.Reason(part); v.Lossy || v.Reason != f.Protected {
		v.Rule = choice.Rule
	}
	return v
}

func (v *Variable) stored(bytes int64) { v.BytesAfter, v.Ratio = bytes, ratio(v.BytesBefore, bytes) }

// recorded adds what a file's attributes say of a part.
func (v *Variable) recorded(f *survey.Field, part int) {
	if bounds := f.Floats(archive.BoundAttribute); len(bounds) > 0 {
		v.Bound = finite(bounds[min(part, len(bounds)-1)])
		v.Lossy = v.Bound != nil && *v.Bound > 0
	}
	if shares := f.Floats(archive.PointwiseAttribute); len(shares) > 0 && shares[min(part, len(shares)-1)] < 1 {
		v.Pwrel = max(shares[min(part, len(shares)-1)], 0)
	}
	if d := archive.Describe(f.Object); d.Predictor != "" {
		if v.Predictor = d.Predictor; d.Mesh != "none" {
			v.Mesh, v.Location = d.Mesh, d.Location
		}
	}
}

// Measured describes the outcome of a comparison.
func Measured(s *survey.Survey, o check.Outcome) Variable {
	v, e, unit := describe(s, o.Field, o.Part), o.Errors, o.Field.Unit()
	v.stored(o.StoredBytes)
	values := float64(o.Field.Space.Len()) / float64(len(o.Field.Parts))
	v.Metrics = &Metrics{OK: o.Problem == "", Problem: o.Problem, BitRate: finite(8 * float64(o.StoredBytes) / values)}
	if o.Exact {
		if v.OK {
			v.MaxError = finite(0)
		}
		return v
	}
	v.Lossy, v.Bound, v.Pwrel, v.MaxError = o.Bound > 0 || o.MaxError > 0, finite(o.Bound), o.Pointwise, finite(o.MaxError)
	v.MSE, v.RMSE, v.NRMSE, v.PSNR = finite(e.MSE()*unit*unit), finite(e.RMSE()*unit), finite(e.NRMSE()), finite(e.PSNR())
	v.CMSE, v.CRMSE, v.CNRMSE, v.CPSNR = finite(e.CMSE()*unit*unit), finite(e.CRMSE()*unit), finite(e.CNRMSE()), finite(e.CPSNR())
	return v
}
