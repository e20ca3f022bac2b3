// Package subset narrows the tree of a file to some of its variables or steps.
package subset

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/convention"
	"meshz/internal/support/words"
)

// KeepVariables drops from a tree all variables but those with some names or patterns, those at some paths,
// their dimensions, and what describes them.
func KeepVariables(root *tree.Object, surveyed *survey.Survey, names, paths []string) error {
	kept := selection{surveyed.File, map[string]bool{}}
	for _, name := range names {
		fields := surveyed.Matching(config.Pattern(strings.TrimSpace(name)))
		if len(fields) == 0 {
			return fmt.Errorf("it has no variable %q; %s", name, words.Suggest(name, surveyed.Names()))
		}
		for _, f := range fields {
			kept.add(f.Object)
		}
	}
	for _, path := range paths {
		if o := kept.file.Find(path); o != nil {
			kept.paths[o.Path] = true
		}
	}

	for group := range root.All() {
		group.Children = slices.DeleteFunc(group.Children, kept.lacks)
	}
	tree.Relink(root)
	return nil
}

type selection struct {
	file  *archive.File
	paths map[string]bool
}

// add takes a variable, which may be nil, and those that its attributes name.
func (s selection) add(o *tree.Object) {
	if o == nil || s.paths[o.Path] {
		return
	}
	s.paths[o.Path] = true
	for _, a := range o.Attributes {
		if !convention.NamesVariables(a.Name) {
			continue
		}
		for name := range strings.FieldsSeq(o.Text(a.Name)) {
			s.add(s.file.Find(path.Join(o.Parent(), name)))
		}
	}
}

// lacks reports whether a member of a group is, or leads to, a variable that was not taken.
func (s selection) lacks(member *tree.Object) bool {
	target := s.file.Find(member.Path)
	return target != nil && target.Kind == tree.Dataset && !target.IsScale() && !s.paths[target.Path]
}
