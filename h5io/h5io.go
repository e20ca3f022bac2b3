// Package h5io compresses, restores, verifies and reads whole netCDF and HDF5 files.
//
// It finds each file's mesh, and never leaves a partial result under an output's name.
// Its errors name the file, the cause and the remedy.
package h5io

import (
	"context"
	"fmt"

	"meshz/internal/archive"
	"meshz/internal/command/compress"
	"meshz/internal/command/restore"
	"meshz/internal/command/session"
	"meshz/internal/decide/config"
	"meshz/internal/support/parallel"
)

// Result describes a conversion.
type Result struct {
	// Skipped says why nothing was written, and is otherwise empty.
	Skipped                 string
	BytesBefore, BytesAfter int64
	Warnings                []string
}

// Compress compresses a file. If output is the same string as input, it replaces the input after checking the result.
func Compress(ctx context.Context, input, output string, options CompressOptions) (Result, error) {
	bounds, err := options.config()
	if err != nil {
		return Result{}, err
	}
	s, err := options.start(bounds)
	if err != nil {
		return Result{}, err
	}
	defer s.Close()
	compressor, err := compress.New(s, compress.Options{
		Predictor:     options.Predictor,
		Layout:        archive.Layout(options.Layout),
		LinkMesh:      options.LinkMesh,
		LossyRestarts: options.LossyRestarts,
		Effort:        options.Effort,
		LossyPacked:   options.LossyPacked,
		Compact:       options.Compact,
		OnlyIfSmaller: options.OnlyIfSmaller,
	})
	if err != nil {
		return Result{}, advice.Explain(err)
	}
	unmatched, err := s.CheckNames([]string{input}, output == input)
	if err != nil {
		return Result{}, err
	}
	result, err := convert(input, output, options.Overwrite, func(job session.Job) (*session.Result, error) {
		return compressor.Run(ctx, job)
	})
	result.Warnings = append(unmatched, result.Warnings...)
	return result, err
}

// Restore writes a compressed file in its original container.
// If output is the same string as input, it replaces the input after checking the result.
func Restore(ctx context.Context, input, output string, options RestoreOptions) (Result, error) {
	s, err := options.start(nil)
	if err != nil {
		return Result{}, err
	}
	defer s.Close()
	how := restore.Options{NoProvenance: options.NoProvenance}
	how.Variables = options.Variables
	return convert(input, output, options.Overwrite, func(job session.Job) (*session.Result, error) {
		return restore.Run(ctx, s, how, job)
	})
}

func (o Options) start(bounds *config.Config) (*session.Session, error) {
	return session.New(session.Options{
		Config: bounds, Mesh: o.Mesh, Threads: parallel.InAll(o.Threads), MinAge: o.MinAge, Advice: advice,
	})
}

func convert(input, output string, overwrite bool, run func(session.Job) (*session.Result, error)) (Result, error) {
	if output == "" {
		return Result{}, fmt.Errorf("%s: there is no output; give its own name to convert it in place", input)
	}
	job := session.Job{Input: input, Overwrite: overwrite}
	if output != input {
		job.Output = output
	}
	result, err := run(job)
	if err != nil {
		return Result{}, inFile(input, err)
	}
	return Result{result.Reason, result.BytesBefore, result.BytesAfter, result.Warnings}, nil
}
