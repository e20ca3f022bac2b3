package restore

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/decide/subset"
	"meshz/internal/decide/survey"
	"meshz/internal/file/filter"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
	"meshz/internal/transfer"
)

// outline is the file that restoring will write, without its values.
type outline struct {
	root   *tree.Object
	format store.Format
	// subset is nil where all is restored.
	subset   *subset.Subset
	warnings []string
	damage   []string
}

func (r restorer) outline(input *archive.File) (*outline, error) {
	o := new(outline)
	o.root, o.format = input.Restored(!r.options.NoProvenance)
	o.warnings = input.Altered().Warnings()
	if input.Container.IsClassic() { // another tool's copy, of which only attributes are to go
		var err error
		if o.format.Layout, err = input.ReadLayout(); err != nil {
			return nil, err
		}
	}
	if err := r.narrow(input, o); err != nil {
		return nil, err
	}
	if r.options.Salvage {
		if _, err := io.Copy(io.Discard, input.OriginalTail()); errors.Is(err, problem.ErrCorrupt) {
			o.damage = append(o.damage, err.Error())
			o.format.Append = nil
		}
	}
	if err := o.format.CanHold(o.root); err != nil {
		o.format = store.Format{Container: store.NetCDF4, Superblock: store.NetCDF4Superblock, Append: o.format.Append}
		o.warnings = append(o.warnings, fmt.Sprintf("it is restored as NetCDF-4, since %v", err))
	}
	o.replaceFilters(input)
	if input.ManifestDamaged {
		o.warnings = append(o.warnings, "one of the two copies of its manifest is damaged; the other was used")
	}
	return o, nil
}

// narrow keeps only the variables and the steps that were asked for.
func (r restorer) narrow(input *archive.File, o *outline) error {
	if r.options.Variables == nil && r.options.Steps == nil {
		return nil
	}

	surveyed, err := r.Survey(input, survey.Options{NamesOnly: true})
	if err != nil {
		return err
	}
	defer surveyed.Close()

	o.format.Layout, o.format.Append = nil, nil // they belong to the whole
	if o.subset, err = subset.New(o.root, surveyed, r.options.Choice, false); err != nil {
		return err
	}

	o.warnings = append(o.warnings, o.subset.Warnings...)
	return o.subset.Finish()
}

func (o *outline) isCut(path string) bool { return o.subset != nil && o.subset.Axis(path) >= 0 }

// list hands a transfer the values to copy.
func (o *outline) list(values *transfer.Transfer) {
	for _, dataset := range o.root.Datasets() {
		if !o.isCut(dataset.Path) {
			values.Add(values.From.At(dataset.Path), dataset)
		} else if share, gives := o.subset.Share(0, values.From, dataset.Path); gives {
			values.AddShare(share, dataset)
		}
	}
}

// leftOut returns the paths of the datasets that are not restored whole.
func (o *outline) leftOut(input *archive.File) map[string]bool {
	kept := o.root.Index()
	left := map[string]bool{}
	for _, dataset := range input.Root.Datasets() {
		left[dataset.Path] = kept[dataset.Path] == nil || o.isCut(dataset.Path)
	}
	return left
}

// replaceFilters puts deflate in the place of each pipeline that cannot be applied here.
func (o *outline) replaceFilters(input *archive.File) {
	var replaced []string
	missing := 0
	isForeign := func(f tree.Filter) bool { return !filter.IsOwn(f.ID) }
	for _, dataset := range o.root.Datasets() {
		stored := input.At(dataset.Path)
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
		o.warnings = append(o.warnings, fmt.Sprintf("filter %d is not installed, so deflate takes its place in %s; "+
			"to have it again, %s", missing, words.Some(replaced), store.FilterAdvice))
	}
}
