package lossy

import (
	"context"
	"fmt"

	"meshz/codec"
	"meshz/codec/metrics"
	"meshz/internal/archive"
	"meshz/internal/chunkcodec"
	"meshz/internal/coding/related"
	"meshz/internal/coding/stream"
	"meshz/internal/coding/tuning"
	"meshz/internal/decide/bound"
	"meshz/internal/encode/method"
	"meshz/internal/facts"
	"meshz/internal/fieldio"
)

// coder codes one part of a field, at any bound.
type coder struct {
	window *fieldio.Window
	method method.Method
	facts  *facts.Part
	// weights is nil unless the means are kept.
	weights *fieldio.Weights

	// list has the numbers of the chunks that are coded, and excerpt their values unless the window reads them.
	list    []int
	excerpt *excerpt
	// params and plan are those of the chunks, or of the patches that stand for them.
	params chunkcodec.Params
	plan   *stream.Plan
}

// newCoder finds the facts of a part, unless they are known.
func (s site) newCoder(
	ctx context.Context, window *fieldio.Window, m method.Method, part int, known *facts.Part,
) (c *coder, err error) {
	chunks := window.Chunks
	c = &coder{window: window, method: m, facts: known, list: chunks.OfPart(part), params: chunks.Params}
	if known == nil {
		if c.facts, err = s.finder.Find(ctx, window, part); err != nil {
			return nil, err
		}
	}

	if c.excerpt, err = s.excerptOf(ctx, window, m, part); err != nil {
		return nil, err
	}

	if err := c.setPlan(s.Chooser.Options.Plans); err != nil {
		return nil, err
	}

	if c.facts.Goal.Conserve {
		if c.weights, err = s.weigher.Weights(chunks.Field, c.facts.Goal.Weights); err != nil {
			return nil, fmt.Errorf("%s: %w", chunks.Name, err)
		}
	}

	if known == nil && s.aim != nil && c.facts.Goal.Lossy() {
		if err := c.takeAim(ctx, s.aim); err != nil {
			return nil, fmt.Errorf("%s: %w", chunks.Name, err)
		}
	}

	return c, nil
}

func (c *coder) setPlan(plans *chunkcodec.Plans) (err error) {
	if c.excerpt != nil {
		c.list, c.params.Points, c.plan = c.excerpt.list, c.excerpt.points, c.excerpt.plan
	}

	switch {
	case c.plan != nil:
	case c.method.Mesh != nil:
		c.plan = c.method.Mesh.Plan
	default:
		c.plan, err = plans.MeshFree(c.params.Points)
	}

	return err
}

func (c *coder) takeAim(ctx context.Context, aim Aim) error {
	goal, err := aim(c.facts, func(goal bound.Goal) (bound.Bound, error) {
		b, _, err := c.resolve(ctx, goal)
		return b, err
	})
	c.facts = c.facts.WithGoal(goal)
	return err
}

func (c *coder) isOfPatches() bool { return c.params != c.window.Chunks.Params }

// spooledStream is that of one chunk, with the wire.Sum of the values that it decodes to.
type spooledStream struct {
	archive.Spooled
	sum uint64
}

// run finds the bound that meets the goal, and codes the chunks at that bound.
func (c *coder) run(ctx context.Context, spool *archive.Spool) (bound.Bound, []spooledStream, error) {
	b, start, err := c.resolve(ctx, c.facts.Goal)
	if err != nil {
		return b, nil, err
	}

	streams := make([]spooledStream, len(c.list))
	_, err = c.pass(ctx, b, start, func(i int, data []byte, encoded stream.Encoded) (err error) {
		defer c.window.Work.Advance(int64(len(data)))
		streams[i].Spooled, err = spool.Put(encoded.Stream)
		streams[i].sum = encoded.Sum - c.window.Chunks.SumOfPadding(c.list[i], data)
		return err
	})
	return b, streams, err
}

// sizeOf returns the size of a chunk's stream. Each chunk of an excerpt is taken for the mean of those that it has.
func (c *coder) sizeOf(own spooledStream, all []spooledStream) int64 {
	if c.excerpt == nil {
		return own.Size
	}

	total := int64(0)
	for _, stream := range all {
		total += stream.Size
	}

	return total * int64(c.window.Chunks.Points) / int64(len(all)*c.params.Points)
}

// resolve turns a goal into a bound, with as many trials as that takes.
// Tuning changes the errors, so it also returns the settings that the bound's own trial started from.
func (c *coder) resolve(ctx context.Context, goal bound.Goal) (bound.Bound, *tuning.Choice, error) {
	const tunedTrials = 3 // later ones keep the latest settings, or else quality jumps about
	starts := map[float64]*tuning.Choice{}
	var latest *tuning.Choice
	b, err := c.facts.Resolve(goal, func(b bound.Bound) (measured metrics.Errors, err error) {
		start, isTried := starts[b.Absolute]
		if !isTried && len(starts) >= tunedTrials {
			start = latest
		}

		starts[b.Absolute] = start
		measured, latest, err = c.try(ctx, b, start)
		return measured, err
	})
	return b, starts[b.Absolute], err
}

// try measures the errors at a bound.
func (c *coder) try(ctx context.Context, b bound.Bound, start *tuning.Choice) (metrics.Errors, *tuning.Choice, error) {
	measured := make([]metrics.Errors, len(c.list))
	suited, err := c.pass(ctx, b, start, func(i int, data []byte, encoded stream.Encoded) (err error) {
		measured[i], err = c.measure(encoded, data)
		return err
	})

	var total metrics.Errors
	for _, errors := range measured {
		total.Add(errors)
	}

	if spread := c.facts.Spread; c.excerpt != nil && spread.Width() > 0 {
		ends := []float64{spread.Min, spread.Max} // a floor goes by the range of all, which an excerpt may lack
		total.Add(metrics.Measure(ends, ends, codec.Shape{Outer: 1, Points: len(ends), Inner: 1}, nil, nil))
	}

	return total, suited, err
}

// pass codes each chunk once. The settings that suit the first are taken for the others too, and returned.
func (c *coder) pass(
	ctx context.Context, b bound.Bound, start *tuning.Choice, take func(int, []byte, stream.Encoded) error,
) (*tuning.Choice, error) {
	suited := start
	visit := func(i int, data []byte) error {
		encoded, err := c.encode(c.list[i], data, b, suited)
		if err != nil {
			return err
		}

		if i == 0 && !c.method.Effort.Habits().TunesEachChunk {
			suited = encoded.Choice
		}

		return take(i, data, encoded)
	}

	if c.excerpt != nil {
		err := c.excerpt.pass(ctx, visit)
		return suited, err
	}

	err := c.window.PassFirstAlone(ctx, c.list, visit)
	return suited, err
}

func (c *coder) encode(chunk int, data []byte, b bound.Bound, start *tuning.Choice) (stream.Encoded, error) {
	chunks := c.window.Chunks
	levels := chunks.LevelsOf(chunk)
	options := stream.Options{
		Method:  c.method.Predictor.Stream,
		Tuning:  tuning.Options{Effort: c.method.Effort, Cycle: chunks.Cycle, Earlier: start},
		Threads: c.window.Work.Threads,
	}
	options.Limits, options.Missing = c.facts.Limit(b.LimitsFor(c.params.Size, levels))
	if c.isOfPatches() { // they lie on no base, and equal weights cost about as much as their own
		if c.weights != nil {
			options.Conserve = b.Means(levels, nil)
		}

		return c.params.Encode(data, c.plan, options, related.Relations{})
	}

	if c.weights != nil {
		weights, err := c.weights.Of(chunks, chunk)
		if err != nil {
			return stream.Encoded{}, err
		}

		options.Conserve = b.Means(levels, weights)
	}

	return c.params.Encode(data, c.plan, options, c.facts.Relations(chunks, chunk, options.Limits))
}

// measure decodes a stream, and compares that with the values that it was made from.
func (c *coder) measure(encoded stream.Encoded, data []byte) (metrics.Errors, error) {
	var base []byte
	if needed := c.facts.Needs(); needed != nil {
		base = needed.Values
	}

	work := c.window.Work
	restored := work.Buffers.Get(len(data))
	defer work.Buffers.Put(restored)

	if err := c.params.Decode(restored, c.plan, encoded.Stream, base, work.Threads); err != nil {
		return metrics.Errors{}, err
	}

	var domain *metrics.Domain
	if c.params.Points == c.window.Chunks.Axes.Points {
		domain = c.method.Domain
	}

	return c.params.Measure(data, restored, c.facts.Missing, domain), nil
}
