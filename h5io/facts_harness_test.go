package h5io_test

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"meshz/codec/mesh"
	"meshz/h5io"
	"meshz/internal/archive"
	"meshz/internal/decide/survey/surveytest"
	"meshz/internal/file/draft"
	"meshz/internal/file/tree"
	"meshz/internal/synthetic"
)

// A trial of facts has enough steps and levels for several chunks.
const (
	trialSteps, trialLevels = 12, 5
	trialPoints             = surveytest.Side * surveytest.Side
	trialFill               = -999
)

// trial is one seeded file with some fields, each of which has fills and is rounded to one type.
type trial struct {
	*testing.T
	random *rand.Rand
	file   *draft.File
	mesh   *mesh.Mesh
	narrow bool
	rule   string

	before, after map[string][]float64
	facts         map[string]string
	warnings      string
}

// eachTrial runs a test in both types, and under each kind of bound.
func eachTrial(t *testing.T, test func(r *trial)) {
	for seed, rule := range []string{"rel: 1e-3", "rel: 2e-2", "abs: 0.05", "pwrel: 1e-2"} {
		t.Run(rule, func(t *testing.T) { test(newTrial(t, seed, rule)) })
	}
}

func newTrial(t *testing.T, seed int, rule string) *trial {
	r := &trial{T: t, random: rand.New(rand.NewPCG(uint64(seed), 23)), narrow: seed != 1, rule: rule}
	r.file, r.mesh = surveytest.PlaneWith(trialSteps)
	r.file.Dimension("level", trialLevels)
	r.file.Dimension("kind", trialLevels)
	r.before, r.after, r.facts = map[string][]float64{}, map[string][]float64{}, map[string]string{}
	return r
}

// waves returns a smooth value from -1 to 1 for each point.
func (r *trial) waves() []float64 {
	values := synthetic.Waves(r.mesh.Points, r.random, 20)
	low, high := slices.Min(values), slices.Max(values)
	for i := range values {
		values[i] = 2*(values[i]-low)/(high-low) - 1
	}

	return values
}

// add adds a variable on the nodes, which may have time before them and one axis after.
func (r *trial) add(name, dimensions, units string, value func(step, point, level int) float64) {
	steps, levels := 1, 1
	if strings.HasPrefix(dimensions, "time") {
		steps = trialSteps
	}

	if !strings.HasSuffix(dimensions, "node") {
		levels = trialLevels
	}

	values, narrow := make([]float64, steps*trialPoints*levels), make([]float32, steps*trialPoints*levels)
	for i := range values {
		step, point := i/levels/trialPoints, i/levels%trialPoints
		if values[i] = value(step, point, i%levels); point%97 == 3 {
			values[i] = trialFill
		}

		if narrow[i] = float32(values[i]); r.narrow {
			values[i] = float64(narrow[i])
		}
	}

	r.before[name] = values
	var v draft.Variable
	if r.narrow {
		v = draft.Add(r.file, name, dimensions, narrow).With("_FillValue", float32(trialFill))
	} else {
		v = draft.Add(r.file, name, dimensions, values).With("_FillValue", float64(trialFill))
	}

	v.With("mesh", "mesh").With("location", "node").With("units", units)
}

// compress converts the file in place, so with the check, under some more lines of a config.
func (r *trial) compress(more string) error {
	path := surveytest.Write(r.T, r.file)
	config := filepath.Join(r.TempDir(), "bounds.yaml")
	surveytest.Check(r.T, os.WriteFile(config, []byte("default: {"+r.rule+"}\n"+more), 0o600))
	result, err := h5io.Compress(r.Context(), path, path,
		h5io.CompressOptions{Options: h5io.Options{MinAge: -1}, ConfigFile: config})
	if err != nil {
		return err
	}

	r.warnings = strings.Join(result.Warnings, "\n")
	file, err := archive.Open(path, archive.Options{})
	surveytest.Check(r.T, err)
	defer file.Close()
	for name := range r.before {
		o := file.Find(name)
		data, err := file.ReadAny(o, tree.Whole(o.Space.Dims))
		surveytest.Check(r.T, err)
		r.after[name] = make([]float64, o.Space.Len())
		tree.Numbers(o.Type, data, r.after[name])
		r.facts[name] = strings.Join(file.Entry(o).KeptOf(0).Facts.Names(o), "; ")
	}

	return nil
}

func (r *trial) run(more string) {
	r.Helper()
	surveytest.Check(r.T, r.compress(more))
}

// expect fails unless a variable is lossy, and has a fact or lacks it.
func (r *trial) expect(name, fact string, wanted bool) {
	r.Helper()
	if strings.Contains(r.facts[name], fact) != wanted || slices.Equal(r.before[name], r.after[name]) {
		r.Errorf("%s has the facts %q; want it lossy, and %q to be %v", name, r.facts[name], fact, wanted)
	}
}

// holds fails unless something is true of each value that is no fill.
func (r *trial) holds(name, what string, test func(i int, before, after float64) bool) {
	r.Helper()
	for i, x := range r.before[name] {
		if x != trialFill && !test(i, x, r.after[name][i]) {
			r.Fatalf("%s: value %d, %v, has become %v, against this: %s", name, i, x, r.after[name][i], what)
		}
	}
}

func isLast(step, point int) bool { return step == trialSteps-1 && point == trialPoints-1 }
