package subset

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/file/tree"
	"meshz/internal/support/calendar"
)

// mostTimes is how many values of one variable in one input are converted, or looked at for their order.
const mostTimes = 1 << 22

// moment is a number that rises with time, or nil where the time is missing.
type moment = *big.Rat

// timesOf returns the times of a share on the first input's scale, or nil if they are on that already.
// It warns unless they rise.
func (s *Subset) timesOf(v *series, in input, share Share) (converted []byte, err error) {
	ours, theirs := s.first.Times[v.Path], in.Times[v.Path]
	if !ours.Is(theirs.Scale) {
		if share.Values, err = convert(in, share, theirs.Scale, ours.Scale); err != nil {
			return nil, fmt.Errorf("its %s cannot be put on the first file's scale: %w; give the files one unit, "+
				"origin and calendar before they are compressed", v.Variable(), err)
		}
	}

	if ours.Rises && share.Source.HasValues() && share.Bounds(share.Source.Space.Dims).Len() <= mostTimes {
		s.watchOrder(v, in, share)
	}

	return share.Values, nil
}

func convert(in input, share Share, from, to calendar.Scale) ([]byte, error) {
	conversion, err := from.To(to)
	if err != nil {
		return nil, err
	}

	if conversion.Offset.Sign() == 0 && conversion.Factor.Cmp(big.NewRat(1, 1)) == 0 {
		return nil, nil // only the words differ
	}

	o := share.Source
	if err := checkConvertible(share); err != nil {
		return nil, err
	}

	values, err := share.Read(in.File)
	if err != nil {
		return nil, err
	}

	for value := range slices.Chunk(values, o.Type.Size) {
		time := momentOf(o, value)
		if time == nil {
			continue
		}

		wanted := conversion.Apply(time)
		allowed := allowance(o.Type, time, conversion.Factor, to.Unit())
		copy(value, o.Type.Nearest(wanted))
		if got := momentOf(o, value); got == nil {
			return nil, fmt.Errorf("%s in %q would be taken for a missing value", wanted.FloatString(6), to.Units)
		} else if got.Abs(got.Sub(got, wanted)).Cmp(allowed) > 0 {
			return nil, fmt.Errorf("its type, %s, cannot hold %s in %q", o.Type, wanted.FloatString(6), to.Units)
		}
	}

	return values, nil
}

func checkConvertible(share Share) error {
	o := share.Source
	for _, name := range []string{"scale_factor", "add_offset", "_Unsigned", "valid_min", "valid_max", "valid_range"} {
		if o.Attribute(name) != nil {
			return fmt.Errorf("its attribute %s would no longer be right", name)
		}
	}

	switch {
	case !o.Type.Numeric() || !o.HasValues():
		return errors.New("it holds no numbers")
	case o.Attribute(archive.BoundAttribute) != nil:
		return errors.New("its values are lossy")
	case share.Target(o.Space.Dims).Len() > mostTimes:
		return errors.New("it has too many values")
	}

	return nil
}

// allowance returns how far a converted time may be from the true one, in a unit of some seconds.
// An integer may not move. A float may move as far as it may have been rounded already, and a double a little more,
// since no arithmetic on those is exact.
func allowance(kind *tree.Type, time moment, factor, unit *big.Rat) *big.Rat {
	const doubleSeconds = 1e-4
	if kind.Class != tree.Float {
		return new(big.Rat)
	}

	if kind.Size == 8 {
		return new(big.Rat).Quo(new(big.Rat).SetFloat64(doubleSeconds), unit)
	}

	rounding := new(big.Rat).Mul(new(big.Rat).Abs(time), big.NewRat(1, 1<<24))
	return rounding.Mul(rounding, factor)
}

// momentOf reads one value of a numeric dataset.
func momentOf(o *tree.Object, value []byte) moment {
	time := o.Type.Exactly(value)
	if time == nil {
		return nil
	}

	number, _ := time.Float64()
	isDeclared := slices.Contains(slices.Concat(o.Floats("_FillValue"), o.Floats("missing_value")), number)
	if isDeclared || number != 0 && bytes.Equal(value, o.Unwritten()) || math.Abs(number) > 1e30 {
		return nil
	}

	return time
}
