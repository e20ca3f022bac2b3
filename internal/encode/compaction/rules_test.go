package compaction

import (
	"math/rand/v2"
	"slices"
	"testing"

	"meshz/internal/chunkcodec/compact"
	"meshz/internal/decide/survey/surveytest"
	"meshz/internal/file/draft"
)

func TestOnlyRulesThatPredictAreTaken(t *testing.T) {
	f, m := surveytest.Plane()
	random := rand.New(rand.NewPCG(3, 4))
	var centres, noise []float64
	for corners := range slices.Chunk(m.Simplices, 3) {
		centres = append(centres, (m.Points[corners[0]][1]+m.Points[corners[1]][1]+m.Points[corners[2]][1])/3)
		noise = append(noise, random.Float64())
	}

	draft.Add(f, "centre", "face", centres).With("mesh", "mesh").With("location", "face")
	draft.Add(f, "noise", "face", noise).With("mesh", "mesh").With("location", "face")
	s := surveytest.Of(t, f, "variables: {height: {rel: 0.01}}")
	arrays := &compact.Arrays{Values: func(path string) (*compact.Variable, []byte, error) {
		values, err := s.File.Numbers(path)
		return compact.New(s.File.At(path), values), values, err
	}}

	exists := func(path string) bool { return s.File.At(path) != nil }
	chosen := chooseRules(s, ruleScope{Arrays: arrays, IsUsable: exists, IsWanted: exists})
	if rule := chosen["/centre"]; rule == nil || rule.Name != "centroid" {
		t.Errorf("the centres follow from %+v", rule)
	}

	if rule := chosen["/noise"]; rule != nil {
		t.Errorf("noise follows from %+v", rule)
	}

	notFaces := func(path string) bool { return exists(path) && path != "/faces" }
	if rule := chooseRules(s, ruleScope{Arrays: arrays, IsUsable: notFaces, IsWanted: exists})["/centre"]; rule != nil {
		t.Errorf("%+v takes a variable that it may not", rule)
	}
}

func TestAVariableFollowsFromTheInputsOfItsInputs(t *testing.T) {
	chosen := rules{"/c": {Arrays: []string{"/b"}}, "/b": {Arrays: []string{"/a"}}}
	if !chosen.follows("/c", "/a") || chosen.follows("/a", "/c") {
		t.Error("a circle of rules would not be seen")
	}
}
