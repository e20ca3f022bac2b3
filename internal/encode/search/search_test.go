package search

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"meshz/codec/metrics"
	"meshz/internal/chunkcodec"
	"meshz/internal/coding/stream"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
	"meshz/internal/decide/survey/surveytest"
	"meshz/internal/encode/coder"
	"meshz/internal/encode/method"
	"meshz/internal/facts"
	"meshz/internal/fieldio"
	"meshz/internal/file/draft"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// run searches for the bound of a variable, and returns the errors of the streams that were stored last.
func run(t *testing.T, f *draft.File, name, rules string) (Found, *facts.Part, metrics.Errors) {
	t.Helper()
	s := surveytest.Of(t, f, rules)
	field := s.Matching(config.Pattern(name))[0]
	chooser, err := method.NewChooser(method.Options{Config: new(config.Config), Plans: new(chunkcodec.Plans)})
	surveytest.Check(t, err)
	m, err := chooser.For(s, []*survey.Field{field})
	surveytest.Check(t, err)

	chunks := m.Cut(field)
	work := parallel.Work{Threads: parallel.One, Buffers: new(memory.Pool), Advance: func(int64) {}}
	window := fieldio.NewWindow(s.File, chunks, work, 1)
	known, err := facts.NewFinder(s, facts.Options{}).Find(t.Context(), window, 0, chunks.OfPart(0))
	surveytest.Check(t, err)
	k, err := coder.New(chooser, m, chunks, known)
	surveytest.Check(t, err)

	part := Part{k, window, chunks.OfPart(0)}
	measured := make([]metrics.Errors, chunks.Len())
	found, err := part.Run(t.Context(), func(chunk int, data []byte, encoded stream.Encoded) (err error) {
		measured[chunk], err = k.Measure(encoded, data, make([]byte, len(data)))
		return err
	})
	surveytest.Check(t, err)

	var total metrics.Errors
	for _, errors := range measured {
		total.Add(errors)
	}

	return found, known, total
}

func TestAPSNRIsMetWithLittleToSpare(t *testing.T) {
	f, _ := surveytest.Plane()
	for _, wanted := range []float64{40, 70, 100} {
		_, _, errors := run(t, f, "height", fmt.Sprintf("default: {psnr: %g}", wanted))
		if got := errors.PSNR(); got < wanted || got > wanted+1 {
			t.Errorf("%g dB were asked for, and %g reached", wanted, got)
		}
	}
}

func TestMarkersAreOutOfTheRange(t *testing.T) {
	f, m := surveytest.Plane()
	values := make([]float64, len(m.Points))
	for i := range values {
		values[i] = 1 + float64(i%101)/100
		if i%7 == 0 {
			values[i] = -9999
		}
	}

	draft.Add(f, "speed", "node", values).With("mesh", "mesh").With("location", "node")
	for _, rules := range []string{"speed: {rel: 0.01}", "speed: {abs: 0.01}"} {
		found, known, _ := run(t, f, "speed", "variables: {"+rules+"}")
		if !slices.Equal(known.Markers, []float64{-9999}) || math.Abs(found.Bound.Absolute-0.01) > 1e-6 {
			t.Errorf("%s: found %+v", rules, found)
		}
	}
}
