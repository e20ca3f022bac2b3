package facts

import (
	"context"
	"fmt"
	"math"

	"meshz/internal/decide/role"
)

// findSquares warns where one field is the mean square of another, and their variance may turn negative.
func (p pairing) findSquares(ctx context.Context, members []*member) (warnings []error, err error) {
	for _, mean := range members {
		for _, square := range members {
			if !mayBeSquare(mean, square) {
				continue
			}

			isAtRisk, err := p.isVarianceAtRisk(ctx, mean, square)
			if err != nil {
				return nil, err
			}

			if isAtRisk {
				warnings = append(warnings, fmt.Errorf(squareWarning, square.field.Name, mean.field.Name))
			}
		}
	}

	return warnings, nil
}

const squareWarning = "%s is at least the square of %s, as a mean square is, but may not stay so, " +
	"and a variance from the two can be negative; give both tighter bounds, or lossless rules"

func (p pairing) isVarianceAtRisk(ctx context.Context, mean, square *member) (bool, error) {
	margin := func(m, s float64) float64 {
		largest := math.Abs(m) + mean.reach()
		return s - square.reach() - largest*largest
	}

	least, err := p.least(ctx, mean, square, variance, margin)
	holds, err := confirmed(err)
	return holds && least < 0, err
}

// variance forgives the rounding of a model that has summed in single precision.
func variance(mean, square float64) float64 {
	const rounding = 1e-5
	return square - (1-rounding)*mean*mean
}

// mayBeSquare goes by the samples. Unless it is called a square, it must mostly be near one.
func mayBeSquare(mean, square *member) bool {
	if isOneQuantity := mean.units != "" && mean.units == square.units; isOneQuantity || square.Spread.Min < 0 {
		return false
	}

	if largest := mean.Spread.Largest(); square.Spread.Min > 2*largest*largest || !areAlike(mean, square) {
		return false
	}

	var squared, given []float64
	near := 0
	for i, m := range mean.sample {
		s := square.sample[i]
		if m == 0 || !mean.isData(m) || !square.isData(s) {
			continue
		}

		if variance(m, s) < 0 {
			return false
		}

		squared, given = append(squared, m*m), append(given, s)
		if s <= 2*m*m {
			near++
		}
	}

	return near > 0 && role.IsSquare(square.field.Object) || 4*near >= len(given) && goTogether(squared, given)
}
