package convert

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/file/filter"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
)

// Restore turns a compressed file back into its original container. A salvaged file is a result, not an error.
func (s *Session) Restore(ctx context.Context, job Job) (*Result, error) {
	if job.Output == "" && (s.Salvage || s.Variables != nil || s.Steps != nil) {
		return nil, errors.New("restoring a part in place would lose the rest; use -o")
	}
	return s.convert(job, conversion{
		done: func(input *archive.File) string {
			if input.Compressed {
				return ""
			}
			return "it is not compressed"
		},
		write: func(input *archive.File, out *output) (*Result, error) { return s.restore(ctx, input, out) },
	})
}

// restoration is the file that restoring will write.
type restoration struct {
	root   *tree.Object
	format store.Format
	// origins has where each dataset that is cut starts in the input.
	origins  map[string][]int64
	warnings []string
	damage   []string
}

func (s *Session) restoration(input *archive.File) (r *restoration, err error) {
	r = new(restoration)
	r.root, r.format = input.Restored(!s.NoProvenance)
	if err := s.keepVariables(input, r.root); err != nil {
		return nil, err
	}
	r.origins, err = s.Steps.cut(r.root)
	if err != nil {
		return nil, err
	}
	if s.Variables != nil || s.Steps != nil {
		r.format.Layout, r.format.Append = nil, nil
	}
	if s.Salvage {
		if _, err := io.Copy(io.Discard, input.OriginalTail()); err != nil {
			r.damage = append(r.damage, err.Error())
			r.format.Append = nil
		}
	}
	if err := r.format.CanHold(r.root); err != nil {
		r.format = store.Format{Container: store.NetCDF4, Superblock: 2, Append: r.format.Append}
		r.warnings = append(r.warnings, fmt.Sprintf("it is restored as NetCDF-4, since %v", err))
	}
	r.replaceFilters(input)
	if input.ManifestDamaged {
		r.warnings = append(r.warnings, "one of the two copies of its manifest is damaged; the other was used")
	}
	return r, nil
}

// replaceFilters puts deflate in the place of each pipeline that cannot be applied here.
func (r *restoration) replaceFilters(input *archive.File) {
	var replaced []string
	missing := 0
	isForeign := func(f tree.Filter) bool { return !filter.IsOwn(f.ID) }
	for _, o := range r.root.Datasets() {
		stored := input.At(o.Path)
		if store.Sealed(stored) != "" || !stored.HasValues() {
			continue
		}
		id := store.UnwritableFilter(o.Storage)
		if id != 0 {
			replaced = append(replaced, o.Variable())
			missing = id
		}
		// The parameters of a foreign filter may depend on the shape of a chunk.
		reshaped := r.origins[o.Path] != nil && slices.ContainsFunc(o.Storage.Filters, isForeign)
		if id != 0 || reshaped {
			o.Storage.Filters = filter.Exact(o.Type.Size).Filters
			if o.Type.Indirect {
				o.Storage.Filters = o.Storage.Filters[1:] // there are only pointers to shuffle
			}
		}
	}
	if replaced != nil {
		r.warnings = append(r.warnings, fmt.Sprintf("filter %d is not installed, so deflate takes its place in %s; "+
			"to have it again, put its plugin on HDF5_PLUGIN_PATH", missing, some(replaced)))
	}
}

func (s *Session) restore(ctx context.Context, input *archive.File, out *output) (*Result, error) {
	r, err := s.restoration(input)
	if err != nil {
		return nil, err
	}
	file, err := store.Create(out.file.Name(), r.root, r.format)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	c := &copier{from: input, to: file, Work: s.work(out.job, input, passes(out)), salvage: s.Salvage}
	for _, o := range r.root.Datasets() {
		c.add(input.At(o.Path), o, r.origins[o.Path])
	}
	if err := c.run(ctx); err != nil {
		return nil, err
	}
	if err := file.Close(); err != nil {
		return nil, err
	}
	if out.inPlace() {
		if err := s.checkRestored(ctx, input, out.file.Name(), c.Work); err != nil {
			return nil, errReadBack(err)
		}
	}
	result := &Result{Status: Restored, Damage: append(r.damage, c.damage...), Warnings: r.warnings}
	if result.Damage != nil {
		result.Status = Salvaged
	}
	return result, nil
}
