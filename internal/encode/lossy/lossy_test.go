package lossy

import (
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"meshz/codec/metrics"
	"meshz/internal/archive"
	"meshz/internal/chunkcodec"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
	"meshz/internal/decide/survey/surveytest"
	"meshz/internal/encode/method"
	"meshz/internal/file/draft"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// code takes some extent of a file's fields, however small they are.
func code(t *testing.T, s *survey.Survey, extent Extent) *Outcome {
	t.Helper()
	chooser, err := method.NewChooser(method.Options{Config: new(config.Config), Plans: new(chunkcodec.Plans)})
	surveytest.Check(t, err)

	spool := &archive.Spool{Create: func() (*os.File, error) { return os.CreateTemp(t.TempDir(), "") }}
	t.Cleanup(spool.Close)
	work := parallel.Work{Memory: 1 << 30, Buffers: new(memory.Pool), Advance: func(int64) {}}
	encoder := NewEncoder(s, Options{Chooser: chooser, Work: work, Spool: spool})
	encoder.Extent = extent
	outcome, err := encoder.Run(t.Context(), nil)
	surveytest.Check(t, err)
	return outcome
}

// errorsOf decodes the one field of a file that is on its mesh.
func errorsOf(t *testing.T, s *survey.Survey, outcome *Outcome) (total metrics.Errors) {
	f := outcome.Fields["/height"]
	chunks := method.Method{Mesh: outcome.Meshes[0]}.Cut(f.source)
	params := chunks.Params
	original, restored := make([]byte, params.Bytes()), make([]byte, params.Bytes())
	for chunk := range chunks.Len() {
		stream, err := f.Stream(chunk)
		surveytest.Check(t, err)
		surveytest.Check(t, params.Decode(restored, outcome.Meshes[0].Plan, stream, nil, parallel.One))
		surveytest.Check(t, chunks.Load(s.File, f.source.Object, chunk, original))
		total.Add(params.Measure(original, restored, f.source.Declared, nil))
	}

	return total
}

func TestAPSNRIsMetWithLittleToSpare(t *testing.T) {
	f, _ := surveytest.Plane()
	for _, wanted := range []float64{40, 70, 100} {
		s := surveytest.Of(t, f, fmt.Sprintf("default: {psnr: %g}", wanted))
		if got := errorsOf(t, s, code(t, s, Whole)).PSNR(); got < wanted || got > wanted+1 {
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
		part := code(t, surveytest.Of(t, f, "variables: {"+rules+"}"), Whole).Fields["/speed"].Parts[0]
		if !slices.Equal(part.Facts.Markers, []float64{-9999}) || math.Abs(part.Bound.Absolute-0.01) > 1e-6 {
			t.Errorf("%s: found %+v", rules, part)
		}
	}
}

func TestExcerptsTellTheSizeOfTheWhole(t *testing.T) {
	f, _ := surveytest.PlaneWith(1000)
	for _, rules := range []string{"default: {rel: 1e-3}", "default: {abs: 1e-6}", "default: {psnr: 70}"} {
		s := surveytest.Of(t, f, rules)
		whole, estimate := code(t, s, Whole), code(t, s, Excerpts)
		if chunks := len(whole.Fields["/height"].Sizes); chunks <= extents[Excerpts].chunks {
			t.Fatalf("with %d chunks, nothing is estimated", chunks)
		}

		if ratio := float64(estimate.Bytes()) / float64(whole.Bytes()); ratio < 0.9 || ratio > 1.1 {
			t.Errorf("%s: %d bytes were expected, and %d written", rules, estimate.Bytes(), whole.Bytes())
		}
	}
}
