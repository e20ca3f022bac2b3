package h5io

import (
	"context"
	"fmt"

	"meshz/codec/metrics"
	"meshz/internal/command/session"
	"meshz/internal/command/verify"
)

// Measurement is the comparison of one lossy variable with its original.
type Measurement struct {
	Name string
	// Bound is in the units that a reader sees, and NaN where the file records none.
	Bound float64
	// Errors is in stored units, which differ only where there is a scale_factor.
	Errors metrics.Errors
}

// Verify checks a file. With an empty original it checks the checksums and decodes every value. Otherwise it
// compares the two, and returns a measurement for each lossy variable, also when it fails with ErrFailed.
func Verify(ctx context.Context, original, file string, options Options) ([]Measurement, error) {
	s, err := options.start(nil)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	job := session.Job{Input: file}
	if original == "" {
		result, err := verify.Alone(ctx, s, job)
		if err != nil {
			return nil, inFile(file, err)
		}
		return nil, verdict(result)
	}
	pair, err := verify.OpenPair(ctx, s, original, job)
	if err != nil {
		return nil, inFile(file, err)
	}
	defer pair.Close()
	var measurements []Measurement
	for _, o := range pair.Outcomes {
		if o.Measured && o.Lossy() {
			measurements = append(measurements, Measurement{o.Field.PartName(o.Part), o.Bound, o.Errors})
		}
	}
	return measurements, verdict(pair.Result())
}

func verdict(result *session.Result) error {
	if result.Failure != nil {
		return fmt.Errorf("%s: %w: %w", result.File, ErrFailed, result.Failure)
	}
	return nil
}
