package archive

import (
	"maps"
	"slices"

	"meshz/internal/file/paths"
	"meshz/internal/file/tree"
)

// CheckNeeds fails unless every mesh, base and compact variable is found by its hash, where the file looks first.
func (f *File) CheckNeeds() error {
	for _, m := range f.Manifest.Meshes {
		if err := f.CheckMesh(m); err != nil {
			return err
		}
	}

	for _, path := range slices.Sorted(maps.Keys(f.Manifest.Bases)) {
		if _, err := f.findBase(path, f.Manifest.Bases[path]); err != nil {
			return err
		}
	}

	for _, o := range f.Root.Datasets() {
		if err := f.checkNeedsOf(f.coded[o.Path]); err != nil {
			return err
		}
	}

	return nil
}

func (f *File) checkNeedsOf(p *codedDataset) (err error) {
	switch {
	case p == nil:
		return nil
	case p.IsCompact:
		_, err = f.Array(p.Hash)
	case p.Hash != "":
		_, err = f.FindMesh(p.Hash)
	}

	if err == nil && p.Base != "" {
		_, err = f.Array(p.Base)
	}

	return err
}

// DependsOn reports whether the file may need the one at a path: by meshz's links, by those of the files that these
// lead to, or by HDF5's own.
func (f *File) DependsOn(path string) bool {
	isIt := func(name string) bool {
		return name != "" && name != "." && (paths.Same(paths.Join(f.folder(), name), path) || paths.Same(name, path))
	}
	isInIt := func(s tree.Source) bool { return isIt(s.File) }
	for o := range f.Root.All() {
		if isIt(o.TargetFile) || slices.ContainsFunc(o.Storage.Sources, isInIt) {
			return true
		}
	}

	return slices.ContainsFunc(f.linkedFiles(), func(place string) bool {
		return paths.Same(place, path) || f.dependsThrough(place, path)
	})
}

func (f *File) dependsThrough(place, path string) bool {
	if !HasLinks(place) {
		return false
	}

	other, err := f.openLinked(place)
	if err != nil {
		return false
	}
	defer other.Close()

	return other.DependsOn(path)
}

// linkedFiles lists all that the file's links may lead to.
func (f *File) linkedFiles() (places []string) {
	for _, m := range f.Manifest.Meshes {
		places = append(places, f.Candidates(m.Links)...)
	}

	if f.LinksVariables() {
		places = append(places, f.Candidates(f.Manifest.Links)...)
	}

	return distinctFiles(places)
}
