// Package h5io compresses, restores, verifies and reads whole netCDF and HDF5 files.
//
// It finds each file's mesh, and never leaves a partial result under an output's name.
// Its errors name the file, the cause and the remedy.
package h5io

import (
	"context"
	"errors"
	"fmt"
	"math"

	"meshz/internal/archive"
	"meshz/internal/convert"
	"meshz/internal/decide/config"
)

// Options is what every operation may be told. The zero value is usable.
type Options struct {
	// Mesh is a file that has the mesh, where the input does not.
	Mesh string
	// Threads limits the work done at once. Zero means every core.
	Threads int
}

// Bound is how close a variable must stay. Where several fields are set the tightest holds, and with none it stays exact.
type Bound struct {
	// Abs is in the variable's units, Rel a fraction of its range, and Pwrel a fraction of each value.
	Abs, Rel, Pwrel float64
	// PSNR and CPSNR are floors in decibels.
	PSNR, CPSNR float64
	// Fills are values to keep exact, beyond those that the variable declares.
	Fills []float64
}

// Rule gives a bound to the variables with a name, or that match a pattern.
type Rule struct {
	Name  string
	Bound Bound
}

// CompressOptions says how to compress.
type CompressOptions struct {
	Options
	// Default is for fields that no rule names. An exact name wins, then the first pattern that matches.
	Default Bound
	Rules   []Rule
	// ConfigFile takes the place of Default and Rules.
	ConfigFile string
	// Predictor is "auto" (the default), "kriging" or "traversal". Layout is "filter" (the default) or "opaque".
	Predictor, Layout string
	// LinkMesh stores the path and hash of Mesh, not a copy.
	LinkMesh bool
	// LossyRestarts applies bounds to restart files too.
	LossyRestarts bool
	Overwrite     bool
	// OnlyIfSmaller skips a file that would not get smaller.
	OnlyIfSmaller bool
}

// RestoreOptions says how to restore.
type RestoreOptions struct {
	Options
	// Variables, if not nil, limits the result to these and their coordinates.
	Variables []string
	// NoProvenance leaves out the meshz_error_bound attributes.
	NoProvenance bool
	Overwrite    bool
}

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
	return run(ctx, input, output, (*convert.Session).Compress, convert.Options{
		Config: bounds, Mesh: options.Mesh, Threads: options.Threads, Overwrite: options.Overwrite, LinkMesh: options.LinkMesh,
		Predictor: convert.Predictor(options.Predictor), Layout: archive.Layout(options.Layout), LossyRestarts: options.LossyRestarts,
		OnlyIfSmaller: options.OnlyIfSmaller,
	})
}

func (o CompressOptions) config() (*config.Config, error) {
	if o.ConfigFile != "" {
		if o.Rules != nil || config.Goal(o.Default).Lossy() {
			return nil, errors.New("give either ConfigFile, or Default and Rules")
		}
		return config.Load(o.ConfigFile)
	}
	c := &config.Config{Path: "Rules", Default: config.Goal(o.Default)}
	for i, rule := range append([]Rule{{"the default", o.Default}}, o.Rules...) {
		b := rule.Bound
		if !(min(b.Abs, b.Rel, b.Pwrel, b.PSNR, b.CPSNR) >= 0) || math.IsInf(b.Abs+b.Rel+b.PSNR+b.CPSNR, 0) || b.Pwrel >= 1 {
			return nil, fmt.Errorf("the bound for %s is negative, not finite, or a Pwrel of 1 or more", rule.Name)
		}
		if i > 0 {
			c.Rules = append(c.Rules, config.NewRule(rule.Name, config.Goal(b)))
		}
	}
	return c, nil
}

// Restore writes a compressed file in its original container. If output is the same string as input, it replaces the input.
func Restore(ctx context.Context, input, output string, options RestoreOptions) (Result, error) {
	return run(ctx, input, output, (*convert.Session).Restore, convert.Options{
		Mesh: options.Mesh, Threads: options.Threads, Overwrite: options.Overwrite, Variables: options.Variables, NoProvenance: options.NoProvenance,
	})
}

type operation func(*convert.Session, context.Context, convert.Job) (*convert.Result, error)

func run(ctx context.Context, input, output string, do operation, options convert.Options) (Result, error) {
	if output == "" {
		return Result{}, fmt.Errorf("%s: there is no output; give its own name to convert it in place", input)
	}
	session, err := convert.NewSession(options)
	if err != nil {
		return Result{}, err
	}
	defer session.Close()
	job := convert.Job{Input: input, Output: output}
	if output == input {
		job.Output = ""
	}
	unmatched, err := session.CheckNames([]string{input}, output == input)
	if err != nil {
		return Result{}, err
	}
	result, err := do(session, ctx, job)
	if err != nil {
		return Result{}, fmt.Errorf("%s: %w", input, err)
	}
	return Result{result.Reason, result.BytesBefore, result.BytesAfter, append(unmatched, result.Warnings...)}, nil
}
