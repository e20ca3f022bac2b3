package estimate

import (
	"os"
	"testing"

	"meshz/internal/archive"
	"meshz/internal/chunkcodec"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey/surveytest"
	"meshz/internal/encode/lossy"
	"meshz/internal/encode/method"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

func TestAnEstimateIsNearTheSizeOfTheStreams(t *testing.T) {
	f, _ := surveytest.Plane()
	for _, rules := range []string{"default: {rel: 1e-3}", "default: {abs: 1e-6}", "default: {psnr: 70}"} {
		s := surveytest.Of(t, f, rules)
		chooser, err := method.NewChooser(method.Options{Config: new(config.Config), Plans: new(chunkcodec.Plans)})
		surveytest.Check(t, err)

		estimator, err := New(t.Context(), s, chooser, Options{})
		surveytest.Check(t, err)
		estimates, _, err := estimator.Run(ByGoal)
		surveytest.Check(t, err)

		streams := &archive.Spool{Create: func() (*os.File, error) { return os.CreateTemp(t.TempDir(), "") }}
		work := parallel.Work{Buffers: new(memory.Pool), Advance: func(int64) {}}
		coded, _, err := (&lossy.Encoder{Survey: s, Chooser: chooser, Spool: streams, Work: work}).Run(t.Context())
		surveytest.Check(t, err)
		streams.Close()

		actual := coded["/height"].Bytes()
		if ratio := float64(estimates.Bytes()) / float64(actual); ratio < 0.9 || ratio > 1.1 {
			t.Errorf("%s: %d bytes were expected, and %d written", rules, estimates.Bytes(), actual)
		}

		if _, isEstimated := estimator.ExactBytes["/x"]; !isEstimated {
			t.Errorf("%s: the coordinates are not among %v", rules, estimator.ExactBytes)
		}
	}
}
