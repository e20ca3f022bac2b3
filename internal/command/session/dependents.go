package session

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"sync"

	"meshz/internal/archive"
	"meshz/internal/decide/survey"
	"meshz/internal/file/paths"
)

// IsNear reports whether the file at a real path is among those that are looked at before a mesh file is changed.
func IsNear(path, mesh string) bool {
	resolved, err := paths.Real(mesh)
	home, folder := paths.Folder(resolved), paths.Folder(path)
	return err == nil && (folder == home || paths.Folder(folder) == home)
}

// checkDependents refuses to replace a mesh file with one that would not serve the files near it that link to it.
func (o *Output) checkDependents(input *archive.File) error {
	if _, err := os.Stat(o.Target); err != nil || o.InPlace() && !o.ChangesLinkable {
		return nil //nolint:nilerr // there is nothing to replace
	}

	hasLinks := func(path string) bool {
		if paths.Same(path, o.Input) {
			return input.HasLinks()
		}

		return archive.HasLinks(path)
	}

	var near []string
	for _, folder := range slices.Compact([]string{paths.Folder(o.Target), paths.Folder(o.Input)}) {
		near = append(near, filesNear(folder)...)
	}

	// Among a few files it is quicker to see that none has a link, and among many that no mesh changes.
	const few = 32
	isChanged := sync.OnceValue(func() bool { return changesMesh(o.Target, o.Path()) })
	for _, path := range near {
		if len(near) > few && !isChanged() {
			return nil
		}

		isOther := !paths.Same(path, o.Target) && !paths.Same(path, o.Path())
		if isOther && hasLinks(path) && isChanged() && needs(path, o.Target, o.Path()) {
			return fmt.Errorf("that would change the values in %s that %s links to; "+
				"restore that file first, or write to another name", o.Target, path)
		}
	}

	return nil
}

// changesMesh reports whether there is a file with a mesh, of which its successor would lack some part.
func changesMesh(path, successor string) bool {
	old, err := archive.Open(path, archive.Options{})
	if err != nil {
		return false
	}
	defer old.Close()
	linkable := survey.LinkableIn(old.File)
	if len(linkable) == 0 {
		return false
	}
	next, err := archive.Open(successor, archive.Options{Becomes: path})
	if err != nil {
		return true
	}
	defer next.Close()
	for variable := range linkable {
		before, errBefore := old.Numbers(variable)
		after, errAfter := next.Numbers(variable)
		if errBefore == nil && (errAfter != nil || !bytes.Equal(before, after)) {
			return true
		}
	}
	return false
}

// filesNear lists the files in a folder, and in the folders directly within it.
func filesNear(folder string) (files []string) {
	entries, _ := os.ReadDir(folder) // what cannot be listed shows no dependents
	for _, entry := range entries {
		path := paths.Join(folder, entry.Name())
		files = append(files, path)
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			continue
		}
		inner, _ := os.ReadDir(path)
		for _, entry := range inner {
			files = append(files, paths.Join(path, entry.Name()))
		}
	}
	return files
}

// needs reports whether the file at a path links to a mesh file, and could not do with its successor.
func needs(path, mesh, successor string) bool {
	file, err := archive.Open(path, archive.Options{Meshes: []string{successor}})
	if err != nil {
		return false
	}
	defer file.Close()
	return file.IsLinkedTo(mesh) && file.CheckLinks() != nil
}
