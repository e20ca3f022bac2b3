package check

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"meshz/codec/metrics"
	"meshz/internal/archive"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/survey"
	"meshz/internal/fieldio"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
)

// goal returns what the user asks of a part, beyond what the file records.
func (c *Comparison) goal(o *Outcome) bound.Goal {
	if c.Recorded {
		return bound.Goal{}
	}
	return o.Field.Parts[o.Part].Goal
}

// part compares the values of one physical variable, and completes its outcome.
func (c *Comparison) part(
	ctx context.Context, chunks *fieldio.Chunks, other *tree.Object, recorded archive.Kept, o *Outcome,
) (err error) {
	goal, unit := c.goal(o), o.Field.Unit()
	o.Keeps = goal.With(bound.Keeps(recorded.Keeps))
	p := &chunkPairs{Comparison: c, chunks: chunks, other: other, list: chunks.OfPart(o.Part), total: newTally()}
	p.limits = limits{absolute: o.Bound / unit, pointwise: o.Pointwise, missing: o.Missing, strict: c.ours}
	p.limits.caps = o.Facts.Caps
	if goal.Lossy() || math.IsNaN(o.Bound) {
		// The user's bound may depend on the range, so it is checked afterwards.
		p.limits.absolute = math.Inf(1)
		p.limits.pointwise = goal.Pwrel
	}
	if c.Domains != nil {
		p.domain, p.curve = c.Domains.Of(o.Field.Site), c.Domains.Curve(o.Field.Site)
	}
	if c.Domains != nil || o.Keeps.Conserve || recorded.Levels != nil || goal.ByLevel() {
		p.study = newStudy(o.Field.Levels())
		if p.weights, err = c.weights(o, recorded); err != nil {
			return err
		}
	}
	if o.Keeps.Monotone {
		p.orders = newOrderPass(math.Inf(-1), mostOrdered)
	}
	err = p.run(ctx, o)
	o.Measured = err == nil
	if err != nil {
		return err
	}
	if err := p.conclude(o, recorded); err != nil || o.Problem != "" {
		return err
	}

	if o.Problem, err = p.judgeFacts(ctx, o); err != nil || o.Problem != "" || p.orders == nil {
		return err
	}
	o.Problem, err = p.judgeOrder(ctx)
	return err
}

// judgeOrder makes as many more passes as the order takes.
func (p *chunkPairs) judgeOrder(ctx context.Context) (string, error) {
	for {
		if broken := p.orders.judge(); broken != "" {
			return broken, nil
		}
		next := p.orders.next()
		if next == nil {
			return "", nil
		}
		p.orders, p.study = next, nil
		if err := p.run(ctx, new(Outcome)); err != nil {
			return "", err
		}
	}
}

func (p *chunkPairs) run(ctx context.Context, o *Outcome) error {
	compare := func(i int) (compared, error) { return p.compare(ctx, i) }
	return parallel.Ordered(len(p.list), p.Slots(2*int64(p.chunks.Params.Bytes())), compare,
		func(_ int, r compared) error {
			p.total.add(r.tally)
			o.Errors.Add(r.errors)
			if p.orders != nil {
				p.orders.add(r.order)
			}
			if p.study != nil {
				p.study.add(r.sums)
			}
			return nil
		})
}

// conclude sets the bound that the part is held to, and names the first promise that it breaks.
func (p *chunkPairs) conclude(o *Outcome, recorded archive.Kept) error {
	goal, unit := p.goal(o), o.Field.Unit()
	o.MaxError = p.total.largest * unit
	o.MaxShare = p.total.largestShare
	recordedBound := o.Bound
	if goal.Lossy() {
		o.Pointwise = goal.Pwrel
		o.Bound = math.NaN()
	}
	if limit := goal.WithoutFloors(); limit.Lossy() && !limit.ByLevel() {
		b, _ := limit.Resolve(bound.Spread{Extent: p.total.before, Unit: unit}, nil) // only a floor can fail
		o.Bound = b.Absolute
	}
	var ofLevels string
	if p.study != nil {
		bounds, err := p.levelBounds(o, recorded, p.study, p.total.before)
		if err != nil {
			return err
		}
		ofLevels = p.study.judgeLevels(o, bounds, firstKnown(o.Bound, recordedBound, o.MaxError))
		o.Science = p.study.science(unit)
	}
	o.Problem = cmp.Or(p.judge(p.total, o), ofLevels)
	return nil
}

func firstKnown(bounds ...float64) float64 {
	for _, b := range bounds {
		if !math.IsNaN(b) {
			return b
		}
	}
	return 0
}

// markers looks for those of the original, unless the file records them.
func (c *Comparison) markers(
	ctx context.Context, chunks *fieldio.Chunks, entry *archive.Variable, o *Outcome,
) ([]float64, error) {
	if entry != nil && c.File.Manifest.RecordsMarkers() {
		return nil, nil
	}
	data := c.Buffers.Get(chunks.Params.Bytes())
	defer c.Buffers.Put(data)
	var census quantize.Census
	for _, chunk := range chunks.OfPart(o.Part) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := chunks.Load(c.Original.File, chunks.Object, chunk, data); err != nil {
			return nil, err
		}
		census.Add(chunks.Params.Census(data, o.Missing))
	}
	return survey.Markers(census), nil
}

// chunkPairs is the chunks of one part in both files.
type chunkPairs struct {
	*Comparison
	chunks  *fieldio.Chunks
	other   *tree.Object
	list    []int
	limits  limits
	domain  *metrics.Domain
	curve   []int32
	weights *fieldio.Weights
	total   tally
	study   *study     // nil where levels need no look
	orders  *orderPass // nil where the order may change
}

type compared struct {
	tally  tally
	errors metrics.Errors
	sums   layerSums
	order  order
}

func (p *chunkPairs) compare(ctx context.Context, i int) (r compared, err error) {
	if err := ctx.Err(); err != nil {
		return r, err
	}
	params := p.chunks.Params
	before := p.Buffers.Get(params.Bytes())
	after := p.Buffers.Get(params.Bytes())
	defer p.Buffers.Put(before)
	defer p.Buffers.Put(after)
	if err := p.chunks.Load(p.Original.File, p.chunks.Object, p.list[i], before); err != nil {
		return r, err
	}
	if err := p.chunks.Load(p.File, p.other, p.list[i], after); err != nil {
		return r, err
	}
	wide, original := params.Widened(before)
	_, restored := params.Widened(after)
	if wide.Size == 4 {
		r, err = compareValues(p, p.list[i], wire.View[float32](original), wire.View[float32](restored))
	} else {
		r, err = compareValues(p, p.list[i], wire.View[float64](original), wire.View[float64](restored))
	}
	if p.Domains != nil {
		r.errors = params.Measure(before, after, p.limits.missing, p.domain)
	}
	p.Advance(int64(len(before)))
	return r, err
}

func compareValues[T wire.Float](p *chunkPairs, chunk int, original, restored []T) (r compared, err error) {
	r.tally = count(original, restored, p.limits)
	both := pair[T]{original, restored, p.chunks, quantize.NewFills[T](p.limits.missing)}
	if p.orders != nil {
		r.order = both.order(p.orders.from)
	}
	if p.study == nil {
		return r, nil
	}
	weights, err := p.weights.Of(p.chunks, chunk)
	if err != nil {
		return r, err
	}
	r.sums = layerSums{layers: both.sum(weights), slices: p.chunks.Slices(chunk)}
	if p.Domains != nil {
		both.turns(&r.sums, p.curve)
	}
	return r, nil
}

// judge names the first promise that is broken, or returns "".
func (c *Comparison) judge(t tally, o *Outcome) string {
	goal := c.goal(o)
	switch {
	case t.beyond > 0 && o.Pointwise > 0:
		return fmt.Sprintf("%d values are off by more than %g of themselves; the worst is off by %g",
			t.beyond, o.Pointwise, o.MaxShare)
	case t.beyond > 0 || goal.Lossy() && o.MaxError > o.Bound:
		return fmt.Sprintf("its largest error, %g, exceeds the bound of %g", o.MaxError, o.Bound)
	case t.specials > 0 || c.ours && t.zeros > 0:
		return fmt.Sprintf("%d fills, NaNs, infinities or zeros have changed", t.specials+t.zeros)
	case t.becameFill > 0:
		return fmt.Sprintf("%d ordinary values have become fills, NaNs, infinities or zeros", t.becameFill)
	case c.ours && !o.isCut && (t.after.Min < t.before.Min || t.after.Max > t.before.Max):
		return "values have left the original's range"
	case goal.Margin(o.Errors) < 0:
		return fmt.Sprintf("its PSNR of %.1f dB or CPSNR of %.1f dB is below the floor",
			o.Errors.PSNR(), o.Errors.CPSNR())
	}
	return ""
}
