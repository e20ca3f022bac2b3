package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"meshz/codec/metrics"
	"meshz/internal/archive"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
)

// Outcome is the comparison of one physical variable.
type Outcome struct {
	Field *survey.Field
	Part  int
	// Problem is empty where every promise holds.
	Problem string
	// Measured is set where all of it could be compared value by value.
	Measured bool
	// Exact is set where the variable had to come back bit for bit.
	Exact bool
	// Bound is absolute, in the units that a reader sees, and NaN where none is known.
	Bound, Pointwise float64
	// MaxError is in the same units, and MaxShare is the largest error as a fraction of its value.
	MaxError, MaxShare float64
	// Errors is in stored units.
	Errors      metrics.Errors
	Fills       []float64
	StoredBytes int64
}

// Comparison compares the variables of a surveyed original with those of another file.
//
// A bound in the survey's config is the one checked. Failing that it is the one that the file records.
// Where there is neither, as for another compressor's output, errors in fields are only measured.
type Comparison struct {
	Original *survey.Survey
	File     *archive.File
	// Domains is nil where metrics are not wanted.
	Domains *survey.Domains
	// Recorded ignores the config's bounds.
	Recorded bool
	Work
	ours bool
}

// Run returns an outcome for every part of every variable.
func (c *Comparison) Run(ctx context.Context) (outcomes []Outcome, err error) {
	c.Original.File.UseLibraryOnly()
	c.File.UseLibraryOnly()
	c.ours = c.File.Compressed || slices.ContainsFunc(c.File.Root.Datasets(), func(o *tree.Object) bool {
		return !slices.Equal(o.Floats(archive.BoundAttribute), c.Original.File.At(o.Path).Floats(archive.BoundAttribute))
	})
	for _, field := range c.Original.Fields {
		parts := make([]Outcome, len(field.Parts))
		for i := range parts {
			parts[i] = Outcome{Field: field, Part: i, Exact: true}
		}
		if err := c.field(ctx, field, parts); ctx.Err() != nil {
			return nil, ctx.Err()
		} else if missing := new(archive.MeshError); errors.As(err, missing) {
			return nil, err
		} else if err != nil {
			for i := range parts {
				parts[i].Problem = err.Error()
			}
		}
		outcomes = append(outcomes, parts...)
	}
	return outcomes, nil
}

// Counterpart returns the dataset of the other file that stands for a field, or nil.
func (c *Comparison) Counterpart(field *survey.Field) *tree.Object {
	if other := c.File.Find(field.Variable()); other != nil && other.Kind == tree.Dataset {
		return other
	}
	return nil
}

func (c *Comparison) field(ctx context.Context, field *survey.Field, parts []Outcome) error {
	other := c.Counterpart(field)
	switch {
	case other == nil:
		return errors.New("it is missing")
	case !slices.Equal(other.Space.Dims, field.Space.Dims):
		return fmt.Errorf("its shape is %v, not %v", other.Space.Dims, field.Space.Dims)
	case other.Type.Class != field.Type.Class || other.Type.Size != field.Type.Size || other.Type.Indirect != field.Type.Indirect:
		return errors.New("its type has changed")
	}
	if err := errors.Join(c.File.Ready(other), c.Original.File.Ready(field.Object)); err != nil {
		return err
	}
	for i := range parts {
		parts[i].StoredBytes = other.Stored / int64(len(parts))
	}
	recorded, entry := other.Floats(archive.BoundAttribute), c.File.Entry(other)
	if slices.Equal(recorded, field.Floats(archive.BoundAttribute)) {
		recorded = nil // from before the original was made
	}
	measurable := field.Type.Class == tree.Float && field.Object.HasValues() && len(field.Space.Dims) > 0 && store.Sealed(field.Object) == ""
	if !measurable || recorded == nil && (c.Recorded || !field.Lossy()) && (c.ours || field.Fixed && field.Protected != survey.ReasonRestart) {
		return Same(ctx, c.Original.File, c.File, field.Object, other, c.Work)
	}

	chunks := field.Cut(field.Axes)
	if entry != nil && slices.Equal(entry.Dims, field.Space.Dims) && slices.Equal(entry.Chunk, c.File.Blocks(other)) &&
		(field.Site == nil || entry.Hash != "" && entry.Points == field.Site.Size) && len(entry.Bounds) == len(parts) {
		chunks = field.CutAs(entry.Chunking)
	}
	for i := range parts {
		outcome := &parts[i]
		outcome.Exact, outcome.Bound, outcome.Fills = false, math.NaN(), field.FillsOf(i)
		pick := func(values []float64) float64 { return values[min(i, len(values)-1)] }
		if entry != nil {
			outcome.Bound, outcome.Pointwise, outcome.Fills = pick(entry.Bounds), pick(entry.Pointwise), append(outcome.Fills, entry.Fills...)
		} else if len(recorded) > 0 {
			outcome.Bound = pick(recorded)
		}
		if err := c.part(ctx, chunks, other, outcome); err != nil {
			return err
		}
	}
	return nil
}

func (c *Comparison) goal(o *Outcome) config.Goal {
	if c.Recorded {
		return config.Goal{}
	}
	return o.Field.Parts[o.Part].Goal
}

func (c *Comparison) part(ctx context.Context, chunks *survey.Chunks, other *tree.Object, outcome *Outcome) error {
	field, unit := outcome.Field, outcome.Field.Unit()
	goal := c.goal(outcome)
	l := limits{outcome.Bound / unit, outcome.Pointwise, outcome.Fills, c.ours}
	if goal.Lossy() || math.IsNaN(l.absolute) {
		l.absolute, l.pointwise = math.Inf(1), goal.Pwrel
	}
	var domain *metrics.Domain
	if c.Domains != nil {
		domain = c.Domains.Of(field.Site)
	}
	list, total := chunks.OfPart(outcome.Part), newTally()
	type result struct {
		tally
		metrics.Errors
	}
	err := parallel.Ordered(len(list), c.Slots(2*int64(chunks.Params.Bytes())), func(i int) (r result, err error) {
		a, b := c.Buffers.Get(chunks.Params.Bytes()), c.Buffers.Get(chunks.Params.Bytes())
		defer c.Buffers.Put(a)
		defer c.Buffers.Put(b)
		if err := cmp.Or(ctx.Err(), chunks.Load(c.Original.File, field.Object, list[i], a), chunks.Load(c.File, other, list[i], b)); err != nil {
			return r, fmt.Errorf("%s: %w", survey.Place(other, chunks.Cell(list[i])), err)
		}
		if field.Type.Size == 4 {
			r.tally = count(wire.View[float32](a), wire.View[float32](b), l)
		} else {
			r.tally = count(wire.View[float64](a), wire.View[float64](b), l)
		}
		if c.Domains != nil {
			r.Errors = chunks.Params.Measure(a, b, l.fills, domain)
		}
		c.Advance(int64(len(a)))
		return r, nil
	}, func(_ int, r result) error {
		total.add(r.tally)
		outcome.Errors.Add(r.Errors)
		return nil
	})
	outcome.MaxError, outcome.MaxShare = total.largest*unit, total.largestShare
	if goal.Lossy() {
		outcome.Pointwise, outcome.Bound = goal.Pwrel, math.NaN()
		if goal.Abs+goal.Rel+goal.Pwrel > 0 {
			goal.PSNR, goal.CPSNR = 0, 0
			bound, _ := survey.Resolve(goal, total.before, unit, nil) // only a quality floor can fail
			outcome.Bound = bound.Absolute
		}
	}
	outcome.Problem, outcome.Measured = c.judge(total, outcome), err == nil
	return err
}

func (c *Comparison) judge(t tally, o *Outcome) string {
	goal := c.goal(o)
	switch {
	case t.beyond > 0 && o.Pointwise > 0:
		return fmt.Sprintf("%d values are off by more than %g of themselves; the worst is off by %g", t.beyond, o.Pointwise, o.MaxShare)
	case t.beyond > 0 || goal.Lossy() && o.MaxError > o.Bound:
		return fmt.Sprintf("its largest error, %g, exceeds the bound of %g", o.MaxError, o.Bound)
	case t.specials > 0 || c.ours && t.zeros > 0:
		return fmt.Sprintf("%d fills, NaNs, infinities or zeros have changed", t.specials+t.zeros)
	case t.becameFill > 0:
		return fmt.Sprintf("%d ordinary values have become fills, NaNs, infinities or zeros", t.becameFill)
	case c.ours && t.after != (quantize.Nothing()) && (t.after.Min < t.before.Min || t.after.Max > t.before.Max):
		return "values have left the original's range"
	case goal.PSNR > o.Errors.PSNR() || goal.CPSNR > o.Errors.CPSNR():
		return fmt.Sprintf("its PSNR of %.1f dB or CPSNR of %.1f dB is below the floor", o.Errors.PSNR(), o.Errors.CPSNR())
	}
	return ""
}
