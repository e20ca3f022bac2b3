// Package splice makes a compressed file of steps and variables from others. It moves their streams as they are,
// so it adds no error.
//
// It goes through the inputs three times: to plan, to gather what is coded, and to copy the rest.
package splice

import (
	"context"
	"fmt"

	"meshz/internal/archive"
	"meshz/internal/decide/subset"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
)

// Inputs is the files to take from, in order. Only the first stays open, since there may be thousands.
type Inputs struct {
	First  *archive.File
	Others int
	// Open opens one of the others, counted from 0. It must be the same file each time. Its errors name that.
	Open func(other int) (*archive.File, error)
}

// input is one of them while it is open, and its number among all.
type input struct {
	*archive.File
	number int
}

// each visits the inputs in order.
func (all Inputs) each(ctx context.Context, visit func(input) error) error {
	if err := visit(input{all.First, 0}); err != nil {
		return err
	}

	for i := range all.Others {
		if err := ctx.Err(); err != nil {
			return err
		}

		file, err := all.Open(i)
		if err != nil {
			return err
		}

		err = visit(input{file, i + 1})
		_ = file.Close() // only read
		if err != nil {
			return fmt.Errorf("cannot join %s to it: %w", file.Path, err)
		}
	}

	return nil
}

// Plan is a file to write.
type Plan struct {
	*subset.Subset
	inputs    Inputs
	variables []*variable
	byPath    map[string]*variable
	// comparedMeshes has the pairs of hashes that have been found to stand for one mesh.
	comparedMeshes map[[2]string]bool
}

// variable is a dataset of the new file.
type variable struct {
	*tree.Object
	// axis is the one along which it is cut or joined, or -1.
	axis int
	claims
}

func (v *variable) isUnchanged() bool { return v.axis < 0 }

// New plans a file, given a survey of the first input.
func New(ctx context.Context, inputs Inputs, surveyed *survey.Survey, choice subset.Choice) (p *Plan, err error) {
	p = &Plan{inputs: inputs, byPath: map[string]*variable{}, comparedMeshes: map[[2]string]bool{}}
	root, _ := inputs.First.Restored(true)
	if p.Subset, err = subset.New(root, surveyed, choice, inputs.Others > 0); err != nil {
		return nil, err
	}

	for _, o := range root.Datasets() {
		p.byPath[o.Path] = &variable{Object: o, axis: p.Axis(o.Path)}
		p.variables = append(p.variables, p.byPath[o.Path])
	}

	if err := inputs.each(ctx, p.add); err != nil {
		return nil, err
	}

	if err := p.Finish(); err != nil {
		return nil, err
	}

	for _, v := range p.variables {
		v.relabel()
	}

	return p, nil
}

func (p *Plan) add(in input) error {
	if in.number > 0 {
		if err := p.Join(in.File); err != nil {
			return err
		}

		if err := p.checkSameMeshes(in.File); err != nil {
			return err
		}
	}

	p.Warnings = append(p.Warnings, in.Altered().Warnings()...)
	return p.eachShare(in, func(v *variable, share subset.Share) error {
		v.claim(in, share)
		return nil
	})
}

// eachShare visits the variables to which an input gives anything.
func (p *Plan) eachShare(in input, visit func(*variable, subset.Share) error) error {
	for _, v := range p.variables {
		if share, gives := p.Share(in.number, in.File, v.Path); gives {
			if err := visit(v, share); err != nil {
				return fmt.Errorf("%s: %w", v.Variable(), err)
			}
		}
	}

	return nil
}
