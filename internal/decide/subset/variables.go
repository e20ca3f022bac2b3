package subset

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"meshz/internal/archive"
	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
	"meshz/internal/support/words"
)

// narrow drops from the tree all but the variables that were asked for, what they need, and the file's markers.
func (s *Subset) narrow(surveyed *survey.Survey) error {
	asked := map[string]bool{}
	for _, name := range s.choice.Variables {
		fields := surveyed.Matching(config.Pattern(strings.TrimSpace(name)))
		if len(fields) == 0 {
			return fmt.Errorf("it has no variable %q; %s", name, words.Suggest(name, surveyed.Names()))
		}

		for _, f := range fields {
			asked[f.Path] = true
		}
	}

	kept := selection{s.first, map[string]bool{}}
	for _, path := range slices.AppendSeq(slices.Clone(s.first.Markers), maps.Keys(asked)) {
		kept.add(path)
	}

	kept.prune(s.Root)
	s.warnOfCompany(surveyed, kept, asked)
	return nil
}

// warnOfCompany explains the results that are kept though nobody asked for them.
func (s *Subset) warnOfCompany(surveyed *survey.Survey, kept selection, asked map[string]bool) {
	var names []string
	reason := ""
	for _, f := range surveyed.Fields {
		if why := s.first.Inseparable[f.Path]; why != "" && kept.paths[f.Path] && !asked[f.Path] {
			names, reason = append(names, f.Name), why
		}
	}

	if names != nil {
		s.warn("it also keeps %s, since %s", words.Some(names), reason)
	}
}

// selection is the objects that stay.
type selection struct {
	input
	paths map[string]bool
}

// add takes the object at a path, and all that it needs.
func (s selection) add(path string) {
	o := s.At(path)
	if o == nil || s.paths[path] {
		return
	}

	s.paths[path] = true
	for _, needed := range s.Needs[path] {
		s.add(needed)
	}

	// A config or an XDMF file may have described a mesh that no convention finds now.
	for _, m := range s.MeshesOf(o) {
		for _, name := range m.Recipe.Paths() {
			if array := s.Find(name); array != nil && m.Holding == archive.InFile {
				s.add(array.Path)
			}
		}
	}
}

// prune drops the other datasets, and then the links and the groups that have lost their point.
func (s selection) prune(root *tree.Object) {
	for _, o := range root.Datasets() {
		if o.IsScale() && !s.paths[o.Path] {
			root.RemoveDimension(o)
		}
	}

	s.pruneGroup(root)
	present := root.Index()
	s.pruneLinks(root, present)
	tree.Relink(root)
}

// pruneGroup reports whether anything is left in a group that is worth keeping it for.
func (s selection) pruneGroup(group *tree.Object) (isNeeded bool) {
	isNeeded = s.paths[group.Path]
	group.Children = slices.DeleteFunc(group.Children, func(o *tree.Object) bool {
		stays := s.paths[o.Path] || o.Kind == tree.NamedType
		if o.Kind == tree.Group {
			stays = s.pruneGroup(o)
		}

		isNeeded = isNeeded || stays
		return !stays && len(s.At(o.Path).Datasets()) > 0
	})
	return isNeeded
}

// pruneLinks drops those that led to what has gone, and any group that held nothing else.
func (s selection) pruneLinks(group *tree.Object, present map[string]*tree.Object) {
	group.Children = slices.DeleteFunc(group.Children, func(o *tree.Object) bool {
		hadMembers := len(o.Children) > 0
		s.pruneLinks(o, present)
		isLink := o.Kind == tree.HardLink || o.Kind == tree.SoftLink
		if target := s.Find(o.Path); isLink && target != nil {
			return present[target.Path] == nil
		}

		return hadMembers && len(o.Children) == 0 && !s.paths[o.Path]
	})
}
