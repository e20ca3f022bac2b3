package check

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"meshz/codec/metrics"
	"meshz/internal/archive"
	"meshz/internal/coding/quantize"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/survey"
	"meshz/internal/fieldio"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

// Outcome is the comparison of one physical variable.
type Outcome struct {
	Field *survey.Field
	Part  int
	// Problem is empty where every promise holds.
	Problem string
	// Measured is set where all of it could be compared value by value.
	Measured bool
	// Exact is set where the variable had to come back bit for bit.
	Exact bool
	// Bound is absolute, in the units that a reader sees, and NaN where none is known.
	Bound, Pointwise float64
	// isCut is set where its range was that of more steps than it has now.
	isCut bool
	// MaxError is in the same units, and MaxShare is the largest error as a fraction of its value.
	MaxError, MaxShare float64
	// Errors is in stored units.
	Errors      metrics.Errors
	Missing     quantize.Missing
	StoredBytes int64
	// Keeps is what was checked beside the bound. LacksWeights is set where the means could not be.
	Keeps        bound.Keeps
	LacksWeights bool
	Facts        archive.Facts
	// Science is nil unless the levels were looked at.
	Science *Science
}

// Lossy reports whether the variable was allowed an error, or has one.
func (o Outcome) Lossy() bool { return o.Bound > 0 || o.MaxError > 0 }

// Comparison compares the variables of a surveyed original with those of another file.
//
// A bound in the survey's config is the one checked. Failing that it is the one that the file records.
// Where there is neither, as for another compressor's output, errors in fields are only measured.
type Comparison struct {
	Original *survey.Survey
	File     *archive.File
	// Domains is nil where metrics are not wanted.
	Domains *fieldio.Domains
	// Recorded ignores the config's bounds.
	Recorded bool
	parallel.Work

	// ours is set where meshz made the file, which is then held to all of its promises.
	ours    bool
	weigher *fieldio.Weigher
}

// Run returns an outcome for every part of every variable.
func (c *Comparison) Run(ctx context.Context) (outcomes []Outcome, err error) {
	c.weigher = &fieldio.Weigher{Survey: c.Original, Threads: c.Threads}
	c.Original.File.UseLibraryOnly()
	c.File.UseLibraryOnly()
	c.ours = c.File.Compressed || slices.ContainsFunc(c.File.Root.Datasets(), func(o *tree.Object) bool {
		return addedBounds(c.Original.File.At(o.Path), o) != nil
	})
	for _, field := range c.Original.Fields {
		parts := make([]Outcome, len(field.Parts))
		for i := range parts {
			parts[i] = Outcome{Field: field, Part: i, Exact: true}
		}
		err := c.field(ctx, field, parts)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if leavesItOpen(err) {
			return nil, problem.Reading(err)
		}
		for i := 0; i < len(parts) && err != nil; i++ {
			parts[i].Problem = err.Error()
		}
		outcomes = append(outcomes, parts...)
	}
	return outcomes, nil
}

// leavesItOpen reports whether a failure says nothing about how the two files compare.
func leavesItOpen(err error) bool {
	unreadable := errors.Is(err, problem.ErrMeshMissing) || errors.Is(err, problem.ErrUnsupported)
	return unreadable || problem.IsReading(problem.Reading(err))
}

// addedBounds returns the bounds that a variable records, unless they are from before its original was made.
func addedBounds(original, other *tree.Object) []float64 {
	recorded := other.Floats(archive.BoundAttribute)
	if slices.Equal(recorded, original.Floats(archive.BoundAttribute)) {
		return nil
	}
	return recorded
}

// Counterpart returns the dataset of the other file that stands for a field, or nil.
func (c *Comparison) Counterpart(field *survey.Field) *tree.Object {
	if other := c.File.Find(field.Variable()); other != nil && other.Kind == tree.Dataset {
		return other
	}
	return nil
}

func (c *Comparison) field(ctx context.Context, field *survey.Field, parts []Outcome) error {
	other := c.Counterpart(field)
	if err := checkAlike(field.Object, other); err != nil {
		return err
	}
	if err := errors.Join(c.File.Ready(other), c.Original.File.Ready(field.Object)); err != nil {
		return err
	}
	for i := range parts {
		parts[i].StoredBytes = other.Stored / int64(len(parts))
	}
	recorded := addedBounds(field.Object, other)
	isRounded := field.IsPackedInteger() && recorded != nil
	if !measurable(field.Object, isRounded) || recorded == nil && c.mustBeExact(field) {
		return Same(ctx, c.Original.File, c.File, field.Object, other, c.Work)
	}

	entry := c.File.Entry(other)
	chunks := c.cut(field, other, entry)
	for i := range parts {
		o := &parts[i]
		o.Exact = false
		o.Missing = field.RecordedMissing(i, entry)
		switch {
		case entry != nil:
			o.Bound = archive.OfPart(entry.Bounds, i)
			o.Pointwise = archive.OfPart(entry.Pointwise, i)
			o.Facts, o.isCut = entry.KeptOf(i).Facts, entry.IsCut
		case len(recorded) > 0:
			o.Bound = archive.OfPart(recorded, i)
		default:
			o.Bound = math.NaN()
		}
		markers, err := c.markers(ctx, chunks, entry, o)
		if err != nil {
			return err
		}
		o.Missing = o.Missing.With(markers...)
		if err := c.partWithEachWeights(ctx, chunks, other, entry.KeptOf(i), o); err != nil {
			return err
		}
	}
	return nil
}

// partWithEachWeights compares a part twice where the user asks for means with other weights than the file records.
func (c *Comparison) partWithEachWeights(
	ctx context.Context, chunks *fieldio.Chunks, other *tree.Object, recorded archive.Kept, o *Outcome,
) error {
	asRecorded := *o
	err := c.part(ctx, chunks, other, recorded, o)
	if err != nil || o.Problem != "" || !recorded.Conserve || o.Keeps.Weights == recorded.Weights {
		return err
	}
	again := *c
	again.Recorded = true
	err = again.part(ctx, chunks, other, recorded, &asRecorded)
	o.Problem, o.LacksWeights = asRecorded.Problem, asRecorded.LacksWeights
	return err
}

func checkAlike(original, other *tree.Object) error {
	if other == nil {
		return errors.New("it is missing")
	}
	if !slices.Equal(other.Space.Dims, original.Space.Dims) {
		return fmt.Errorf("its shape is %v, not %v", other.Space.Dims, original.Space.Dims)
	}
	a, b := original.Type, other.Type
	if a.Class != b.Class || a.Size != b.Size || a.Indirect != b.Indirect {
		return errors.New("its type has changed")
	}
	return nil
}

func measurable(o *tree.Object, isRounded bool) bool {
	return (o.Type.Class == tree.Float || isRounded) && o.HasValues() && len(o.Space.Dims) > 0 && store.Sealed(o) == ""
}

// mustBeExact decides for a field of which the file records no bound.
func (c *Comparison) mustBeExact(field *survey.Field) bool {
	if field.Lossy() && !c.Recorded {
		return false
	}
	// Another compressor may have changed anything that could be a field.
	return c.ours || field.Fixed != "" && field.Fixed != survey.ReasonRestart
}

// cut follows the file's own chunks where they hold whole layers, so that each is decoded once.
func (c *Comparison) cut(field *survey.Field, other *tree.Object, entry *archive.Variable) *fieldio.Chunks {
	if entry == nil || len(entry.Bounds) != len(field.Parts) {
		return fieldio.Cut(field, field.Axes)
	}
	current := slices.Equal(entry.Dims, field.Space.Dims) && slices.Equal(entry.Chunk, c.File.Blocks(other))
	wholeLayers := field.Site == nil || entry.Hash != "" && entry.Points == field.Site.Size
	if current && wholeLayers {
		return fieldio.CutAs(field, entry.Chunking)
	}
	return fieldio.Cut(field, field.Axes)
}
