package compress

import (
	"strings"
	"testing"

	"meshz/internal/archive"
	"meshz/internal/command/session"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey/surveytest"
)

func newSession(t *testing.T) *session.Session {
	t.Helper()
	s, err := session.New(session.Options{Config: &config.Config{Default: bound.Goal{Rel: 1e-3}}})
	surveytest.Check(t, err)
	t.Cleanup(s.Close)
	return s
}

func TestOptionsThatCannotWorkAreRefused(t *testing.T) {
	for reason, options := range map[string]Options{
		"no layout":     {Layout: "other"},
		"filter layout": {Compact: true, Layout: archive.Opaque},
		"no mesh":       {LinkMesh: true},
		"predictor":     {Predictor: "other"},
	} {
		if _, err := New(newSession(t), options); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%+v gave %v", options, err)
		}
	}
}

func TestAFileIsCompressedOnce(t *testing.T) {
	f, _ := surveytest.Plane()
	input := surveytest.Write(t, f)
	compressor, err := New(newSession(t), Options{Compact: true})
	surveytest.Check(t, err)

	result, err := compressor.Run(t.Context(), session.Job{Input: input, Output: input + ".1"})
	surveytest.Check(t, err)
	if result.BytesAfter == 0 || result.BytesAfter > result.BytesBefore/2 {
		t.Errorf("%d bytes became %d", result.BytesBefore, result.BytesAfter)
	}

	again, err := compressor.Run(t.Context(), session.Job{Input: input + ".1", Output: input + ".2"})
	surveytest.Check(t, err)
	if again.Reason != "it is already compressed" {
		t.Errorf("the second time gave %+v", again)
	}
}
