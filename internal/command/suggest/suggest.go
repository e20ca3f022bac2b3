// Package suggest proposes a bound for each variable of a file, and writes them as a config.
package suggest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"meshz/internal/command/compress"
	"meshz/internal/command/session"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/survey"
	"meshz/internal/encode/assemble"
	"meshz/internal/encode/lossy"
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
	Reason string   `json:"reason,omitempty"`
	Min    *float64 `json:"min,omitempty"`
	Max    *float64 `json:"max,omitempty"`
	Abs    float64  `json:"abs,omitempty"`
	// Rel is set where it is proposed for each level. Abs is then the greatest of their bounds.
	Rel     float64   `json:"rel_per_level,omitempty"`
	Bytes   int64     `json:"estimated_bytes,omitempty"`
	Ratio   float64   `json:"estimated_ratio,omitempty"`
	Markers []float64 `json:"markers,omitempty"`
	Warning string    `json:"warning,omitempty"`

	alias string
	// conserves is not set where the means would cost it a fact.
	conserves bool
}

// Options says what to aim at, where that is not the default goal of the session's config.
type Options struct {
	// Ratio, if not zero, is how many times smaller the whole file should be.
	Ratio    float64
	LinkMesh bool
}

// Aims lists the kinds of bound that suit every variable, whatever its units and its values.
func Aims() []bound.Kind {
	return slices.DeleteFunc(slices.Clone(bound.Kinds),
		func(k bound.Kind) bool { return k.Name != "rel" && !k.IsFloor() })
}

// For suggests bounds for a file.
func For(ctx context.Context, s *session.Session, path string, options Options) (*Suggestion, error) {
	goal := s.Config.Default
	s.Config.Default.Conserve = true
	compressor, err := compress.New(s, compress.Options{LinkMesh: options.LinkMesh})
	if err != nil {
		return nil, err
	}
	file, err := s.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if file.Compressed {
		return nil, errors.New("it is already compressed; give the original, or restore it first")
	}
	estimator, err := compressor.NewEstimator(ctx, file, assemble.Place{Target: path}, true)
	if err != nil {
		return nil, err
	}
	defer estimator.Close()

	suggestion := &Suggestion{File: path, Aim: goal.String()}
	var p proposal
	if options.Ratio > 0 {
		suggestion.Aim = fmt.Sprintf("a ratio of %g for the whole file", options.Ratio)
		p, err = reach(ctx, estimator, float64(file.Size)/options.Ratio)
	} else {
		p, err = propose(ctx, estimator, goal, goal.Rel > 0)
	}
	if err != nil {
		return nil, err
	}
	p.Settle(estimator.Survey)
	suggestion.Warnings = s.Advice.Messages(estimator.Survey.Warnings)
	suggestion.sized(p, file.Size, options.Ratio)
	suggestion.describe(estimator.Survey, p.Fields, goal)
	suggestion.Config = suggestion.yaml() + s.Config.MeshesText
	return suggestion, nil
}

func (s *Suggestion) sized(p proposal, original int64, wanted float64) {
	s.PayloadBytes = p.payload
	s.FileBytes = p.Total
	s.Ratio = float64(original) / float64(p.Total)
	if s.Ratio < nearEnough*wanted {
		s.Warnings = append(
			s.Warnings,
			fmt.Sprintf("a ratio of %g is out of reach: bounds of %g of each range give %.3g, "+
				"since what stays exact takes %d bytes", wanted, loosest, s.Ratio, p.Total-p.payload),
		)
	}
}

// describe lists the floating-point variables.
func (s *Suggestion) describe(surveyed *survey.Survey, coded map[string]*lossy.Field, aim bound.Goal) {
	uses := map[string]int{}
	for _, name := range surveyed.Names() {
		uses[name]++
	}
	s.Variables = []Variable{}
	listed := map[string]bool{}
	for _, f := range surveyed.Fields {
		for part := range f.Parts {
			v := named(f, part, uses)
			if coded[f.Path] != nil {
				v.estimated(f, coded[f.Path].Parts[part], aim)
			}
			if v.Warning != "" {
				s.Warnings = append(s.Warnings, v.Name+": "+v.Warning)
			}
			if f.Type.Class == tree.Float && !listed[v.Name] {
				listed[v.Name] = true
				s.Variables = append(s.Variables, v)
			}
		}
	}
}

// named prefers the name that users know, if it means only this variable.
func named(f *survey.Field, part int, uses map[string]int) Variable {
	names := f.Parts[part].Names
	v := Variable{Name: names[0], Units: f.Text("units"), Reason: f.Reason(part)}
	hasAlias := f.Axes.Part < 0 && f.Name != names[0]
	switch {
	case hasAlias && uses[names[1]] == 1:
		v.Name = names[1]
	case hasAlias:
		v.alias = names[1]
	}
	return v
}

func (v *Variable) estimated(f *survey.Field, e lossy.Part, aim bound.Goal) {
	if e.Bound.Levels != nil {
		v.Rel = aim.Rel
	}
	v.Abs = e.Bound.Absolute
	v.Bytes = e.Bytes
	v.Markers = e.Facts.Markers
	v.conserves = e.Facts.Goal.Conserve
	extent := e.Facts.Spread.Extent
	v.Ratio = float64(f.Bytes()) / float64(len(f.Parts)) / float64(e.Bytes)
	if extent.Min > extent.Max {
		return
	}
	seen := func(stored float64) float64 { return stored*f.Float("scale_factor", 1) + f.Float("add_offset", 0) }
	first, last := seen(extent.Min), seen(extent.Max)
	if math.Abs(first)+math.Abs(last) < math.MaxFloat64 {
		v.Min, v.Max = new(min(first, last)), new(max(first, last))
	}
	if stretch := e.Facts.Stretch; !aim.HasFloor() && v.Rel == 0 && stretch > 0 {
		v.Warning = survey.StretchWarning(stretch, v.Abs)
	}
}
