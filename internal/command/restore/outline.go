package restore

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/command/session"
	"meshz/internal/decide/subset"
	"meshz/internal/decide/survey"
	"meshz/internal/file/filter"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
	"meshz/internal/transfer"
)

// Outline is the file that restoring will write, without its values.
type Outline struct {
	Root     *tree.Object
	Format   store.Format
	Warnings []string
	// Edit, if not nil, may change the values of compressed variables on their way.
	Edit transfer.Edit

	input   *archive.File
	salvage bool
	subset  *subset.Subset // nil where all is restored
	damage  []string
}

// NewOutline has the original's container and storage.
func NewOutline(s *session.Session, input *archive.File, options Options) (*Outline, error) {
	o := &Outline{input: input, salvage: options.Salvage, Warnings: input.Altered().Warnings()}
	o.Root, o.Format = input.Restored(!options.NoProvenance)
	if input.Container.IsClassic() { // another tool's copy, of which only attributes are to go
		var err error
		if o.Format.Layout, err = input.ReadLayout(); err != nil {
			return nil, err
		}
	}
	if err := o.narrow(s, options.Choice); err != nil {
		return nil, err
	}
	if o.salvage {
		if _, err := io.Copy(io.Discard, input.OriginalTail()); errors.Is(err, problem.ErrCorrupt) {
			o.damage = append(o.damage, err.Error())
			o.Format.Append = nil
		}
	}
	if input.ManifestDamaged {
		o.Warnings = append(o.Warnings, "one of the two copies of its manifest is damaged; the other was used")
	}
	return o, nil
}

// makeWritable gives up a container or a filter that cannot be had.
func (o *Outline) makeWritable() {
	if err := o.Format.CanHold(o.Root); err != nil {
		o.Format = store.Format{Container: store.NetCDF4, Superblock: store.NetCDF4Superblock, Append: o.Format.Append}
		o.Warnings = append(o.Warnings, fmt.Sprintf("it is restored as NetCDF-4, since %v", err))
	}
	o.replaceFilters()
}

// narrow keeps only the variables and the steps that were asked for.
func (o *Outline) narrow(s *session.Session, choice subset.Choice) error {
	if choice.Variables == nil && choice.Steps == nil {
		return nil
	}

	surveyed, err := s.Survey(o.input, survey.Options{NamesOnly: true})
	if err != nil {
		return err
	}
	defer surveyed.Close()

	o.Format.Layout, o.Format.Append = nil, nil // they belong to the whole
	if o.subset, err = subset.New(o.Root, surveyed, choice, false); err != nil {
		return err
	}

	o.Warnings = append(o.Warnings, o.subset.Warnings...)
	return o.subset.Finish()
}

func (o *Outline) isCut(path string) bool { return o.subset != nil && o.subset.Axis(path) >= 0 }

// Taken returns the least box around the values that it takes from a dataset of the input.
func (o *Outline) Taken(source *tree.Object) tree.Box {
	if !o.isCut(source.Path) {
		return tree.Whole(source.Space.Dims)
	}

	share, _ := o.subset.Share(0, o.input, source.Path)
	return share.Bounds(source.Space.Dims)
}

// Write makes the file. Its result lacks a status.
func (o *Outline) Write(ctx context.Context, out *session.Output) (*session.Result, error) {
	file, err := store.Create(out.Path(), o.Root, o.Format)
	if err != nil {
		return nil, err
	}
	defer file.Close()

	values := &transfer.Transfer{From: o.input, To: file, Work: out.Work, Salvage: o.salvage, Edit: o.Edit}
	o.list(values)
	if err := values.Run(ctx); err != nil {
		return nil, err
	}

	return &session.Result{
		Damage:   append(o.damage, values.Damage...),
		Warnings: append(o.Warnings, o.input.Changes(o.leftOut())...),
	}, file.Close()
}

// list hands a transfer the values to copy.
func (o *Outline) list(values *transfer.Transfer) {
	for _, dataset := range o.Root.Datasets() {
		if !o.isCut(dataset.Path) {
			values.Add(values.From.At(dataset.Path), dataset)
		} else if share, gives := o.subset.Share(0, values.From, dataset.Path); gives {
			values.AddShare(share, dataset)
		}
	}
}

// leftOut returns the paths of the datasets that are not restored whole.
func (o *Outline) leftOut() map[string]bool {
	kept := o.Root.Index()
	left := map[string]bool{}
	for _, dataset := range o.input.Root.Datasets() {
		left[dataset.Path] = kept[dataset.Path] == nil || o.isCut(dataset.Path)
	}
	return left
}

// replaceFilters puts deflate in the place of each pipeline that cannot be applied here.
func (o *Outline) replaceFilters() {
	var replaced []string
	missing := 0
	isForeign := func(f tree.Filter) bool { return !filter.IsOwn(f.ID) }
	for _, dataset := range o.Root.Datasets() {
		stored := o.input.At(dataset.Path)
		if store.Sealed(stored) != "" || !stored.HasValues() {
			continue
		}
		id := store.UnwritableFilter(dataset.Storage)
		if id != 0 {
			replaced = append(replaced, dataset.Variable())
			missing = id
		}
		// The parameters of a foreign filter may depend on the shape of a chunk.
		reshaped := o.isCut(dataset.Path) && slices.ContainsFunc(dataset.Storage.Filters, isForeign)
		if id != 0 || reshaped {
			dataset.Storage.Filters = filter.Exact(dataset.Type.Size).Filters
			if dataset.Type.Indirect {
				dataset.Storage.Filters = dataset.Storage.Filters[1:] // there are only addresses to shuffle
			}
		}
	}
	if replaced != nil {
		o.Warnings = append(o.Warnings, fmt.Sprintf("filter %d is not installed, so deflate takes its place in %s; "+
			"to have it again, %s", missing, words.Some(replaced), store.FilterAdvice))
	}
}
