package h5io

import (
	"context"
	"errors"
	"fmt"

	"meshz/codec/metrics"
	"meshz/internal/convert"
)

// ErrFailed is wrapped by the error for a file that is damaged, or that breaks a bound.
var ErrFailed = errors.New("verification failed")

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
	session, err := convert.NewSession(convert.Options{Mesh: options.Mesh, Threads: options.Threads})
	if err != nil {
		return nil, err
	}
	defer session.Close()
	if original == "" {
		result, err := session.Check(ctx, convert.Job{Input: file})
		return nil, verdict(file, result, err)
	}
	pair, err := session.OpenPair(ctx, original, convert.Job{Input: file})
	if err != nil {
		return nil, verdict(file, nil, err)
	}
	defer pair.Close()
	var measurements []Measurement
	for _, o := range pair.Outcomes {
		if o.Measured && (o.Bound > 0 || o.MaxError > 0) {
			measurements = append(measurements, Measurement{o.Field.PartName(o.Part), o.Bound, o.Errors})
		}
	}
	return measurements, verdict(file, pair.Result(), nil)
}

func verdict(file string, result *convert.Result, err error) error {
	if err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	if result.Error != "" {
		return fmt.Errorf("%s: %w: %s", file, ErrFailed, result.Error)
	}
	return nil
}
