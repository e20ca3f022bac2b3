package compress

import (
	"math"
	"os"
	"strings"
	"testing"

	"meshz/internal/archive"
	"meshz/internal/check"
	"meshz/internal/command/session"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey/surveytest"
	"meshz/internal/encode/assemble"
	"meshz/internal/encode/lossy"
	"meshz/internal/file/draft"
)

const steps, levels = 6, 5

// fullOfFacts returns a synthetic file with a variable for each kind of fact.
func fullOfFacts() *draft.File {
	f, m := surveytest.PlaneWith(steps)
	f.Dimension("level", levels)
	var bed, capped, total, level, least, most, thickness []float64
	for step := range steps {
		for i, p := range m.Points {
			wave := math.Sin(7*p[0]+float64(step)) * math.Cos(5*p[1])
			ground := math.Sin(3*p[0]) * math.Sin(4*p[1])
			if step == 0 {
				bed, total = append(bed, ground), append(total, 2+wave)
			} else {
				total = append(total, total[(step-1)*len(m.Points)+i]+max(wave, 0))
			}

			capped, level = append(capped, min(wave, 0.5)), append(level, max(ground, wave))
			least, most = append(least, 280+wave), append(most, 280+wave+1e-4*(1+ground))
			for k := range levels {
				thickness = append(thickness, float64(10*(k+1))*(2+wave*ground))
			}
		}
	}

	add := func(name, dimensions, units string, values []float64) {
		draft.Add(f, name, dimensions, values).With("mesh", "mesh").With("location", "node").With("units", units)
	}
	add("bed_level", "node", "m", bed)
	add("water_level", "time node", "m", level)
	add("forcing", "time node", "N", capped)
	add("rain", "time node", "kg", total)
	add("temperature_min", "time node", "K", least)
	add("temperature_max", "time node", "K", most)
	add("layer_thickness", "time node level", "m", thickness)
	return f
}

// trial is the compression of a file, up to where it is written.
type trial struct {
	*run
	file assemble.File
}

func newTrial(t *testing.T, path, rules string) trial {
	t.Helper()
	c, err := config.Parse("rules", []byte(rules))
	surveytest.Check(t, err)
	s, err := session.New(session.Options{Config: c})
	surveytest.Check(t, err)
	t.Cleanup(s.Close)

	compressor, err := New(s, Options{})
	surveytest.Check(t, err)
	input, err := s.Open(path)
	surveytest.Check(t, err)
	t.Cleanup(func() { _ = input.Close() })

	spool := &archive.Spool{Create: func() (*os.File, error) { return os.CreateTemp(t.TempDir(), "") }}
	to := assemble.Place{Target: path + ".small", IsOnlyCopy: true}
	r, err := compressor.newRun(t.Context(), input, to, lossy.Options{Work: s.Means(), Spool: spool})
	surveytest.Check(t, err)
	t.Cleanup(r.survey.Close)

	_, file, err := r.code(t.Context(), nil)
	surveytest.Check(t, err)
	return trial{r, file}
}

// check writes the file, and returns the verdict of the check that guards --in-place.
func (r trial) check(t *testing.T) error {
	t.Helper()
	surveytest.Check(t, r.file.Write(t.Context(), r.to.Target, r.session.Means()))
	written, err := r.session.Open(r.to.Target)
	surveytest.Check(t, err)
	defer written.Close()

	return check.Compressed(t.Context(), r.survey, written, r.session.Means())
}

// Each fault is that of an encoder which finds a guarantee and records it, and then codes the values without it.
func TestTheCheckStopsAGuaranteeThatIsClaimedAndNotKept(t *testing.T) {
	type kept = archive.Kept
	const plain = "default: {rel: 1e-2}\n"
	for _, c := range []struct {
		variable, rules, verdict string
		claim                    func(claimed *kept, honest kept)
	}{
		{"rain", "", "its range was", func(k *kept, honest kept) { k.Facts.Extremes = honest.Facts.Extremes }},
		{"forcing", "", "onto or off a cap", func(k *kept, honest kept) { k.Facts.Caps = honest.Facts.Caps }},
		{"rain", "", "never falls", func(k *kept, honest kept) { k.Facts.OneWay = honest.Facts.OneWay }},
		{"water_level", "", "its base", func(k *kept, honest kept) { k.Facts.Base = honest.Facts.Base }},
		{"layer_thickness", "", "a sum along", func(k *kept, honest kept) { k.Facts.Sum = honest.Facts.Sum }},
		{
			"temperature_min", "", "above temperature_max",
			func(k *kept, honest kept) { k.Facts.AtMost = honest.Facts.AtMost },
		},
		{"forcing", "monotone: true", "order has changed", func(k *kept, honest kept) { k.Keeps = honest.Keeps }},
		{
			"forcing", "conserve: true", "the mean of level",
			func(k *kept, honest kept) { k.Keeps, k.Areas = honest.Keeps, honest.Areas },
		},
		{
			"layer_thickness", "per: level", "that level's bound",
			func(k *kept, honest kept) { k.Levels = honest.Levels },
		},
	} {
		t.Run(c.verdict, func(t *testing.T) {
			honest := newTrial(t, surveytest.Write(t, fullOfFacts()), plain+c.rules)
			surveytest.Check(t, honest.check(t))

			faulty := newTrial(t, surveytest.Write(t, fullOfFacts()), plain+"facts: false")
			c.claim(&faulty.file.Fields["/"+c.variable].Kept[0], honest.file.Fields["/"+c.variable].Kept[0])
			err := faulty.check(t)
			if err == nil || !strings.Contains(err.Error(), c.verdict) || !strings.HasPrefix(err.Error(), c.variable) {
				t.Errorf("the verdict is %v", err)
			}
		})
	}
}
