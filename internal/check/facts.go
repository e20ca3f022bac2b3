package check

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/coding/related"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
	"meshz/internal/support/words"
)

// judgeFacts names the first recorded fact that is not true of the other file, or returns "".
// The extremes, the caps and the runaways are in the tally.
func (p *chunkPairs) judgeFacts(ctx context.Context, o *Outcome) (broken string, err error) {
	known, rank := o.Facts, len(o.Field.Space.Dims)
	isAxis := func(axis int) bool { return axis >= 0 && axis < rank }
	judges := []func(context.Context, *Outcome) (string, error){p.judgeEnds}
	if known.OneWay != nil && isAxis(known.OneWay.Axis) {
		judges = append(judges, p.judgeOneWay)
	}

	if known.Sum != nil && isAxis(known.Sum.Axis) {
		judges = append(judges, p.judgeSums)
	}

	if known.Base != nil {
		judges = append(judges, p.judgeBase)
	}

	judges = append(judges, p.judgePairs)
	for i := 0; i < len(judges) && broken == "" && err == nil; i++ {
		broken, err = judges[i](ctx, o)
	}

	return broken, err
}

func (p *chunkPairs) judgeEnds(_ context.Context, o *Outcome) (string, error) {
	if o.Facts.Extremes && p.total.after != p.total.before {
		return fmt.Sprintf("its range was %g to %g, and is %g to %g",
			p.total.before.Min, p.total.before.Max, p.total.after.Min, p.total.after.Max), nil
	}

	return counted(p.total.caps, "onto or off a cap"), nil
}

func counted(values int64, where string) string {
	if values == 0 {
		return ""
	}

	return fmt.Sprintf("%s moved %s", words.Count(values, "value"), where)
}

// source is a dataset with the shape of the field.
type source struct {
	file *archive.File
	*tree.Object
}

// inTurn reads some chunks of two datasets, one after another.
func (p *chunkPairs) inTurn(
	ctx context.Context, list []int, a, b source, visit func(chunk int, first, second []byte),
) error {
	first, second := p.Buffers.Get(p.chunks.Params.Bytes()), p.Buffers.Get(p.chunks.Params.Bytes())
	defer p.Buffers.Put(first)
	defer p.Buffers.Put(second)

	for _, chunk := range list {
		errFirst := p.chunks.Load(a.file, a.Object, chunk, first)
		errSecond := p.chunks.Load(b.file, b.Object, chunk, second)
		if err := cmp.Or(ctx.Err(), errFirst, errSecond); err != nil {
			return err
		}

		visit(chunk, first, second)
	}

	return nil
}

func (p *chunkPairs) beforeAndAfter(
	ctx context.Context, list []int, visit func(chunk int, before, after []byte),
) error {
	return p.inTurn(ctx, list, source{p.Original.File, p.chunks.Object}, source{p.File, p.other}, visit)
}

func (p *chunkPairs) judgeOneWay(ctx context.Context, o *Outcome) (string, error) {
	type value struct{ before, after float64 }
	way, params := *o.Facts.OneWay, p.chunks.Params
	isOrdinary := o.Missing.Test(params.Size)
	var wrong int64
	for _, run := range p.chunks.Runs(p.list, way.Axis) {
		last := make([]value, p.chunks.LineCount(way.Axis))
		err := p.beforeAndAfter(ctx, run, func(_ int, before, after []byte) {
			for place, line := range p.chunks.Lines(way.Axis) {
				from, to := last[line], value{params.At(before, place), params.At(after, place)}
				last[line] = to
				move := to.after - from.after
				isWrong := float64(way.Sign)*move < 0 || move != 0 && to.before == from.before
				if isWrong && isOrdinary(from.before) && isOrdinary(to.before) {
					wrong++
				}
			}
		})
		if err != nil {
			return "", err
		}
	}

	return counted(wrong, "against the fact that it "+way.Describe(o.Field.Object)), nil
}

func (p *chunkPairs) judgeSums(ctx context.Context, o *Outcome) (string, error) {
	const rounding = 1 + 1e-9
	sum, params := *o.Facts.Sum, p.chunks.Params
	isOrdinary := o.Missing.Test(params.Size)
	worst := 0.0
	for _, run := range p.chunks.Runs(p.list, sum.Axis) {
		moves := make([]float64, p.chunks.LineCount(sum.Axis))
		err := p.beforeAndAfter(ctx, run, func(_ int, before, after []byte) {
			for place, line := range p.chunks.Lines(sum.Axis) {
				if x := params.At(before, place); isOrdinary(x) {
					moves[line] += params.At(after, place) - x
				}
			}
		})
		if err != nil {
			return "", err
		}

		worst = max(worst, slices.Max(moves), -slices.Min(moves))
	}

	if worst <= rounding*sum.Within {
		return "", nil
	}

	return fmt.Sprintf("a sum along %s has moved by %g, and may move by only %g",
		archive.AxisName(o.Field.Object, sum.Axis), worst*o.Field.Unit(), sum.Within*o.Field.Unit()), nil
}

// judgeBase takes the base from the original.
func (p *chunkPairs) judgeBase(ctx context.Context, o *Outcome) (string, error) {
	known, dims, params := *o.Facts.Base, o.Field.Space.Dims, p.chunks.Params
	base := p.Original.File.At(known.Path)
	isArray := base != nil && base.Kind == tree.Dataset && base.Type.Class == tree.Float && len(base.Space.Dims) > 0
	if !isArray || !slices.Equal(base.Space.Dims, dims[max(len(dims)-len(base.Space.Dims), 0):]) {
		return "the original lacks its base, " + known.String(), nil
	}

	values, err := p.Original.File.Numbers(known.Path)
	if err != nil {
		return "", err
	}

	whole := related.Base{Values: values, Size: base.Type.Size, Negated: known.Negated}
	var wrong int64
	err = p.beforeAndAfter(ctx, p.list, func(chunk int, before, after []byte) {
		bases := params.Bases(p.chunks.BaseOf(chunk, whole, len(base.Space.Dims)))
		for first := 0; first < params.Len(); first += len(bases) {
			for i, base := range bases {
				if cmp.Compare(params.At(before, first+i), base) != cmp.Compare(params.At(after, first+i), base) {
					wrong++
				}
			}
		}
	})

	return counted(wrong, "onto, off or across its base, "+known.String()), err
}

func (p *chunkPairs) judgePairs(ctx context.Context, o *Outcome) (string, error) {
	params := p.chunks.Params
	for _, path := range o.Facts.AtMost {
		i := slices.IndexFunc(p.Original.Fields, func(f *survey.Field) bool { return f.Path == path })
		if i < 0 || checkAlike(o.Field.Object, p.Counterpart(p.Original.Fields[i])) != nil {
			continue // that is the other's own problem
		}

		upper := source{p.File, p.Counterpart(p.Original.Fields[i])}
		isOrdinary := o.Missing.Test(params.Size)
		isOrdinaryAbove := p.Original.Fields[i].RecordedMissing(0, p.File.Entry(upper.Object)).Test(params.Size)
		var wrong int64
		err := p.inTurn(ctx, p.list, source{p.File, p.other}, upper, func(_ int, low, high []byte) {
			for place := range params.Len() {
				a, b := params.At(low, place), params.At(high, place)
				if a > b && (a == 0 || isOrdinary(a)) && (b == 0 || isOrdinaryAbove(b)) {
					wrong++
				}
			}
		})
		if wrong > 0 || err != nil {
			return counted(wrong, "above "+upper.Variable()), err
		}
	}

	return "", nil
}
