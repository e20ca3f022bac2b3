package archive

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"meshz/codec/mesh"
	"meshz/internal/chunkcodec"
	"meshz/internal/chunkcodec/compact"
	"meshz/internal/file/paths"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// MeshPathVariable names the environment variable that lists mesh files, or folders of them, to look in.
const MeshPathVariable = "MESHZ_MESH_PATH"

// LinksTo returns the links that lead from a file at one path to another file: a relative one and an absolute one.
// Where the other is a symbolic link, the first goes through that and the second does not, so either may be lost.
func LinksTo(other, from string) ([]string, error) {
	named, err := paths.InRealFolder(other)
	if err != nil {
		return nil, err
	}
	absolute, err := paths.Real(other)
	if err != nil {
		return nil, err
	}
	relative, err := filepath.Rel(paths.Folder(from), named)
	return []string{relative, absolute}, err
}

// Candidates lists the files that some links may lead to, best first.
func (f *File) Candidates(links []string) (places []string) {
	if len(links) != 2 {
		return nil
	}
	relative, absolute := links[0], links[1]
	names := slices.Compact([]string{filepath.Base(relative), filepath.Base(absolute)})
	in := func(folder string) (found []string) {
		for _, name := range names {
			found = append(found, paths.Join(folder, name))
		}
		return found
	}
	if f.options.Becomes == "" {
		for _, entry := range filepath.SplitList(os.Getenv(MeshPathVariable)) {
			places = append(append(places, in(entry)...), entry)
		}
	}
	folder := f.folder()
	places = append(places, paths.Join(folder, relative), absolute)
	places = append(places, in(folder)...)
	for i, place := range places {
		if paths.Same(place, f.options.Becomes) {
			places[i] = f.Path
		}
	}
	return distinctFiles(places)
}

func (f *File) folder() string {
	if f.options.Becomes != "" {
		return paths.Folder(f.options.Becomes)
	}
	if resolved, err := paths.Real(f.Path); err == nil {
		return paths.Folder(resolved)
	}
	if lastName, err := os.Readlink(f.Path); err == nil { // the descriptor of a file that was removed
		return paths.Folder(lastName)
	}
	return paths.Folder(f.Path)
}

func distinctFiles(places []string) (files []string) {
	for _, place := range places {
		info, err := os.Stat(place)
		if err == nil && info.Mode().IsRegular() && !isAmong(place, files) {
			files = append(files, place)
		}
	}
	return files
}

func isAmong(path string, others []string) bool {
	return slices.ContainsFunc(others, func(other string) bool { return paths.Same(path, other) })
}

// LinksVariables reports whether the values of some exact variable are in another file.
func (f *File) LinksVariables() bool {
	for _, c := range f.Manifest.Compact {
		if c.Stream == nil {
			return true
		}
	}
	return false
}

// HasLinks reports whether the file at a path links to any other. It reads only the manifest.
func HasLinks(path string) bool {
	if container, _ := store.Recognize(path); container != store.HDF5 {
		return false
	}

	own, err := store.How{Prefix: "meshz_"}.Open(path)
	if err != nil {
		return false
	}

	f, err := unwrapped(own, Options{})
	if err != nil {
		return false
	}
	defer f.Close()

	return f.HasLinks()
}

// HasLinks reports whether it needs another file.
func (f *File) HasLinks() bool {
	return f.LinksVariables() || slices.ContainsFunc(f.Manifest.Meshes, func(m *Mesh) bool { return m.Links != nil })
}

// IsLinkedTo reports whether any of the file's links may lead to the file at a path.
func (f *File) IsLinkedTo(path string) bool { return isAmong(path, f.linkedFiles()) }

// CheckLinks fails unless every linked mesh and variable is found, with the right hash.
func (f *File) CheckLinks() error {
	for _, m := range f.Manifest.Meshes {
		if m.Holding != Linked {
			continue
		}
		if _, err := f.linked(m); err != nil {
			return err
		}
	}
	for path, c := range f.Manifest.Compact {
		if c.Stream != nil {
			continue
		}
		if _, err := f.linkedValues(path, c); err != nil {
			return err
		}
	}
	return nil
}

// FindsIn reports whether the file at a path has one of this file's meshes.
func (f *File) FindsIn(m *Mesh, path string) bool {
	_, err := f.meshFrom(path, m)
	return err == nil
}

// PlaceOf returns the file in which a linked mesh is found now.
func (f *File) PlaceOf(m *Mesh) (string, error) {
	for _, place := range f.placesToLook(m.Links) {
		if f.FindsIn(m, place) {
			return place, nil
		}
	}

	_, err := f.linked(m)
	return "", err
}

// OpenLinked opens the file in which a linked mesh is found now.
func (f *File) OpenLinked(m *Mesh) (*File, error) {
	place, err := f.PlaceOf(m)
	if err != nil {
		return nil, err
	}

	return f.openLinked(place)
}

// PlaceOfVariable returns the file in which a linked variable is found now, or "".
func (f *File) PlaceOfVariable(path string) string {
	for _, place := range f.placesToLook(f.Manifest.Links) {
		values, err := f.valuesIn(place, path)
		if err == nil && compact.HashOf(values) == f.Manifest.Compact[path].Hash {
			return place
		}
	}

	return ""
}

// linked never fails with ErrCorrupt: whatever is wrong is wrong with another file.
func (f *File) linked(m *Mesh) (*mesh.Mesh, error) {
	places := f.placesToLook(m.Links)
	const notTheMesh = "%s is not the mesh that it was compressed with (%s), which was in %s"
	name := filepath.Base(m.LinkedPath())
	failure := missingLink("its mesh is in %s, which is missing%s", m.LinkedPath(), f.whereElse(m.Links))
	for i, place := range places {
		built, err := f.meshFrom(place, m)
		switch {
		case err == nil:
			return built, nil
		case i > 0:
		case errors.Is(err, errOtherMesh):
			failure = problem.LinkChanged(notTheMesh, place, err.Error(), name)
		default:
			failure = missingLink(notTheMesh, place, err.Error(), name)
		}
	}
	return nil, failure
}

// whereElse ends a message with the other place that has been looked in, if any.
func (f *File) whereElse(links []string) string {
	switch {
	case f.options.Meshes != nil:
		return ", and it is not in " + strings.Join(f.options.Meshes, " or ")
	case f.options.Beside != nil && len(links) > 0:
		return ", and the server has none at " + links[0] + " or beside the file"
	}
	return ""
}

func missingLink(format string, args ...any) error {
	return problem.With(problem.LocateMesh, problem.MeshMissing(format, args...))
}

func (f *File) placesToLook(links []string) []string {
	if f.options.Meshes != nil {
		return f.options.Meshes
	}
	return append(f.Candidates(links), f.neighbours(links)...)
}

// neighbourMark is in each place that only Options.Beside can open. It follows the relative path.
const neighbourMark = " beside "

// neighbours lists the files beside a URL that some links may lead to.
func (f *File) neighbours(links []string) (places []string) {
	if f.options.Beside == nil || len(links) != 2 {
		return nil
	}
	for _, relative := range slices.Compact([]string{links[0], filepath.Base(links[0]), filepath.Base(links[1])}) {
		if _, err := f.options.Beside(relative); err == nil {
			places = append(places, relative+neighbourMark+f.Path)
		}
	}
	return places
}

// openLinked opens a file for its arrays. That may have been linked to a third since, so its links are followed too.
// But a new file may rest only on what the other holds itself, so that no two files come to need each other.
func (f *File) openLinked(path string) (*File, error) {
	switch {
	case f.options.holdsAll:
		return nil, errors.New("it is linked to another file itself")
	case isAmong(path, f.options.followed):
		return nil, errors.New("its links go round in a circle")
	}
	options := Options{Threads: f.options.Threads, Reader: f.options.Reader, holdsAll: f.options.Becomes != ""}
	options.followed = append(slices.Clone(f.options.followed), path)
	relative, isNeighbour := strings.CutSuffix(path, neighbourMark+f.Path)
	if !isNeighbour || f.options.Beside == nil {
		return Open(path, options)
	}
	reader, err := f.options.Beside(relative)
	if err != nil {
		return nil, err
	}
	return OpenReader(path, reader, options)
}

// linkedValues reads a compact variable from the linked file. Like linked, it never fails with ErrCorrupt.
func (f *File) linkedValues(path string, c *Compact) ([]byte, error) {
	links := f.Manifest.Links
	if len(links) == 0 {
		return nil, errManifest
	}
	places := f.placesToLook(links)
	failure := missingLink("%s is in %s, which is missing or has changed%s",
		path[1:], links[len(links)-1], f.whereElse(links))
	for _, place := range places {
		values, err := f.valuesIn(place, path)
		switch {
		case errors.Is(err, problem.ErrLinkChanged):
			failure = err
		case err != nil:
		case compact.HashOf(values) == c.Hash && len(values) == c.Count*c.Size:
			return values, nil
		default:
			failure = problem.LinkChanged("%s is in %s, where it has changed", path[1:], place)
		}
	}
	return nil, failure
}

// valuesIn returns the little-endian values of a variable in another file.
func (f *File) valuesIn(place, path string) ([]byte, error) {
	other, err := f.openLinked(place)
	if err != nil {
		return nil, err
	}
	defer other.Close()
	return other.Numbers(path)
}

// Numbers returns the little-endian values of a variable that is small enough to be compact.
func (f *File) Numbers(path string) ([]byte, error) {
	o := f.At(path)
	if o == nil || o.Kind != tree.Dataset || !o.Type.Numeric() || o.Bytes() > chunkcodec.MostCompactBytes {
		return nil, errors.New("it has no such variable")
	}
	values, err := f.ReadAny(o, tree.Whole(o.Space.Dims))
	o.Type.Swap(values)
	return values, err
}
