// Package suggest proposes a bound for each variable of a file, and writes them as a config.
package suggest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"meshz/internal/convert"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
)

// Suggestion is a config with the reasons for it. Its JSON form is part of the command line's promise.
type Suggestion struct {
	File      string     `json:"file"`
	Aim       string     `json:"aim"`
	Variables []Variable `json:"variables"`
	// PayloadBytes is the expected size of the lossy variables, and FileBytes that of the whole file.
	PayloadBytes int64    `json:"estimated_payload_bytes"`
	FileBytes    int64    `json:"estimated_file_bytes"`
	Ratio        float64  `json:"estimated_ratio"`
	Warnings     []string `json:"warnings,omitempty"`
	Config       string   `json:"config"`
}

// Variable is the suggestion for one physical variable.
type Variable struct {
	// Name is its key in the config.
	Name  string `json:"name"`
	Units string `json:"units,omitempty"`
	// Reason says why it should stay exact. The rest is set where it need not.
	Reason  string   `json:"reason,omitempty"`
	Min     *float64 `json:"min,omitempty"`
	Max     *float64 `json:"max,omitempty"`
	Abs     float64  `json:"abs,omitempty"`
	Bytes   int64    `json:"estimated_bytes,omitempty"`
	Ratio   float64  `json:"estimated_ratio,omitempty"`
	Warning string   `json:"warning,omitempty"`

	alias string
}

// For suggests bounds for a file. They aim at the session's default goal or, if ratio is not zero, at that for the whole file.
func For(ctx context.Context, session *convert.Session, path string, ratio float64) (*Suggestion, error) {
	file, err := session.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if file.Compressed {
		return nil, errors.New("it is already compressed; give the original, or restore it first")
	}
	estimator, err := session.NewEstimator(ctx, file)
	if err != nil {
		return nil, err
	}
	defer estimator.Close()

	s, goal := &Suggestion{File: path, Aim: session.Config.Default.String()}, session.Config.Default
	var p proposal
	if ratio > 0 {
		s.Aim = fmt.Sprintf("a ratio of %g for the whole file", ratio)
		p, err = reach(estimator, float64(file.Size)/ratio)
	} else {
		p, err = propose(estimator, goal, goal.Rel > 0)
	}
	if err != nil {
		return nil, err
	}
	s.PayloadBytes, s.FileBytes, s.Ratio, s.Warnings = p.payload, p.total, float64(file.Size)/float64(p.total), estimator.Warnings
	if s.Ratio < 0.95*ratio {
		s.Warnings = append(s.Warnings, fmt.Sprintf("a ratio of %g is out of reach: bounds of %g of each range give %.3g, since what stays exact takes %d bytes",
			ratio, loosest, s.Ratio, p.total-p.payload))
	}
	s.describe(estimator.Survey, p.estimates, goal.CPSNR+goal.PSNR == 0)
	s.Config = s.yaml() + session.Config.MeshesText
	return s, nil
}

type proposal struct {
	estimates      []convert.Estimate
	payload, total int64
}

// propose estimates the file with each variable's bound rounded down: to 1, 2 or 5 if coarse, else to two digits.
func propose(estimator *convert.Estimator, goal config.Goal, coarse bool) (p proposal, err error) {
	p.estimates, p.total, err = estimator.Run(func(sample *convert.Sample) (survey.Bound, error) {
		bound, err := sample.Resolve(goal)
		if err != nil || bound.Absolute == 0 {
			return bound, err
		}
		return sample.Resolve(config.Goal{Abs: roundDown(bound.Absolute, coarse)})
	})
	for _, e := range p.estimates {
		p.payload += e.Bytes
	}
	p.total += p.payload + estimator.Overhead()
	return p, err
}

func roundDown(x float64, coarse bool) float64 {
	exponent := math.Floor(math.Log10(x)+1e-9) - 1
	digits := math.Floor(x/math.Pow(10, exponent) + 1e-6)
	for _, round := range []float64{50, 20, 10} {
		if coarse && digits >= round {
			digits = round
			break
		}
	}
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%ge%g", digits, exponent), 64)
	return rounded
}

// The relative bounds that a search for a ratio keeps between.
const tightest, loosest = 1e-8, 0.05

// reach finds the tightest relative bound that brings the file down to a size, or else the loosest.
func reach(estimator *convert.Estimator, size float64) (best proposal, err error) {
	tooLarge, smallEnough, rel := 0.0, math.Inf(1), 1e-3
	slope, lastRel, lastPayload := -0.4, 0.0, 0.0 // of log size against log bound
	for range 10 {
		p, err := propose(estimator, config.Goal{Rel: rel}, false)
		if err != nil {
			return best, err
		}
		fits := float64(p.total) <= size
		if fits || math.IsInf(smallEnough, 0) {
			best = p
		}
		if fits {
			smallEnough = rel
		} else {
			tooLarge = rel
		}
		if fits && (float64(p.total) > 0.95*size || rel == tightest) || !fits && rel == loosest || p.payload == 0 {
			break
		}
		if lastRel > 0 && lastRel != rel {
			slope = min(math.Log(float64(p.payload)/lastPayload)/math.Log(rel/lastRel), -0.05)
		}
		wanted := max(0.98*size-float64(p.total-p.payload), 1)
		lastRel, lastPayload = rel, float64(p.payload)
		if rel = min(max(rel*math.Pow(wanted/lastPayload, 1/slope), tightest), loosest); rel <= tooLarge || rel >= smallEnough {
			rel = math.Sqrt(max(tooLarge, tightest) * min(smallEnough, loosest))
		}
	}
	return best, nil
}

func (s *Suggestion) describe(surveyed *survey.Survey, estimates []convert.Estimate, relative bool) {
	uses := map[string]int{}
	for _, name := range surveyed.Names() {
		uses[name]++
	}
	s.Variables = []Variable{}
	for _, f := range surveyed.Fields {
		for part := range f.Parts {
			v := Variable{Name: f.Parts[part].Names[0], Units: f.Text("units"), Reason: f.Reason(part)}
			// The name that users know is best, if it means only this variable.
			if names := f.Parts[part].Names; f.Axes.Part < 0 && f.Name != names[0] && uses[names[1]] == 1 {
				v.Name = names[1]
			} else if f.Axes.Part < 0 && f.Name != names[0] {
				v.alias = names[1]
			}
			if i := slices.IndexFunc(estimates, func(e convert.Estimate) bool { return e.Field == f && e.Part == part }); i >= 0 {
				if v.estimated(estimates[i], relative); v.Warning != "" {
					s.Warnings = append(s.Warnings, v.Name+": "+v.Warning)
				}
			}
			if f.Type.Class == tree.Float && !slices.ContainsFunc(s.Variables, func(other Variable) bool { return other.Name == v.Name }) {
				s.Variables = append(s.Variables, v)
			}
		}
	}
}

func (v *Variable) estimated(e convert.Estimate, relative bool) {
	f := e.Field
	v.Abs, v.Bytes, v.Ratio = e.Bound.Absolute, e.Bytes, float64(f.Bytes())/float64(len(f.Parts))/float64(e.Bytes)
	if e.Extent.Min > e.Extent.Max {
		return
	}
	seen := func(stored float64) float64 { return stored*f.Float("scale_factor", 1) + f.Float("add_offset", 0) }
	lo, hi := min(seen(e.Extent.Min), seen(e.Extent.Max)), max(seen(e.Extent.Min), seen(e.Extent.Max))
	if math.Abs(lo)+math.Abs(hi) < math.MaxFloat64 {
		v.Min, v.Max = &lo, &hi
	}
	const stretch = 10
	if values := e.Values(1 << 14); relative && len(values) >= 100 {
		bulk := values[len(values)-1-len(values)/100] - values[len(values)/100]
		if bulk > 0 && e.Extent.Width() > stretch*bulk {
			v.Warning = fmt.Sprintf("a few outliers make the range %.0f times that of 98%% of the values, so this bound is loose for the rest; consider abs: %g, or pwrel",
				e.Extent.Width()/bulk, roundDown(v.Abs*bulk/e.Extent.Width(), true))
		}
	}
}
