package survey

import (
	"path/filepath"
	"regexp"
	"strings"

	"meshz/internal/file/paths"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
)

// Viewers returns, for each dataset that has values of a virtual one in the same file, the name of that.
// A loss there would reach the virtual dataset, which may be a coordinate and would record no bound.
func Viewers(file *store.File) map[string]string {
	viewers := map[string]string{}
	for _, virtual := range file.Root.Datasets() {
		for _, source := range virtual.Storage.Sources {
			if source.Dataset == "" || !mayBeOwn(source.File, file.Path) {
				continue
			}
			for _, o := range sourcesNamed(file, source.Dataset) {
				viewers[o.Path] = virtual.Variable()
			}
		}
	}
	return viewers
}

// mayBeOwn goes by the last name too, since the library tries that in several folders.
func mayBeOwn(name, path string) bool {
	resolved, _ := paths.Real(path) // it is open, and failing that its own name will do
	ownName := numbered(filepath.Base(name))
	return name == "." || paths.Same(paths.Join(paths.Folder(path), name), path) ||
		ownName.MatchString(filepath.Base(path)) || ownName.MatchString(filepath.Base(resolved))
}

func sourcesNamed(file *store.File, name string) (found []*tree.Object) {
	if o := file.Find(name); o != nil {
		return []*tree.Object{o}
	}
	pattern := numbered("/" + strings.TrimPrefix(name, "/"))
	for o := range file.Root.All() {
		if target := file.Find(o.Path); target != nil && pattern.MatchString(o.Path) {
			found = append(found, target)
		}
	}
	return found
}

// numbered matches the names that a source's name stands for, in which %b is any number.
func numbered(name string) *regexp.Regexp {
	quoted := regexp.QuoteMeta(strings.ToValidUTF8(name, "\ufffd"))
	return regexp.MustCompile("^" + strings.NewReplacer("%%", "%", "%b", `\d+`).Replace(quoted) + "$")
}
