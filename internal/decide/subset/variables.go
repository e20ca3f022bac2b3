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
func (s *Subset) narrow(surveyed *survey.Survey, changesSteps bool) error {
	s.asked = map[string]bool{}
	for _, name := range s.choice.Variables {
		fields := surveyed.Matching(config.Pattern(strings.TrimSpace(name)))
		if len(fields) == 0 {
			return fmt.Errorf("it has no variable %q; %s", name, survey.SuggestName(name, surveyed.Names()))
		}

		for _, f := range fields {
			s.asked[f.Path] = true
		}
	}

	kept := selection{input: s.first, paths: map[string]bool{}, changesSteps: changesSteps}
	for _, path := range slices.AppendSeq(slices.Clone(s.first.Markers), maps.Keys(s.asked)) {
		kept.add(path)
	}

	kept.prune(s.Root)
	s.warnOfCompany(surveyed, kept)
	return nil
}

// warnOfCompany explains the results that are kept though nobody asked for them.
func (s *Subset) warnOfCompany(surveyed *survey.Survey, kept selection) {
	var names []string
	reason := ""
	for _, f := range surveyed.Fields {
		if why := s.first.Inseparable[f.Path]; why != "" && kept.paths[f.Path] && !s.asked[f.Path] {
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
	paths        map[string]bool
	changesSteps bool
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

	for _, m := range s.MeshesOf(o) {
		if m.Holding == archive.InFile {
			s.addMesh(m, s.OnMesh[path] || s.IsCompact(o))
		}
	}
}

// addMesh takes the arrays that the streams were predicted on. Where no convention knows that mesh,
// a config or an XDMF file has described it, and any exact array with no steps may be its cells.
func (s selection) addMesh(m *archive.Mesh, isKnown bool) {
	for _, name := range m.Recipe.Paths() {
		if array := s.Find(name); array != nil {
			s.add(array.Path)
		}
	}

	if isKnown {
		return
	}

	for _, o := range s.Root.Datasets() {
		if s.Entry(o) == nil && s.Axes[o.Path].Clock == nil {
			s.add(o.Path)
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

// pruneLinks drops those that led to what has gone or are in the way, and any group that held nothing else.
func (s selection) pruneLinks(group *tree.Object, present map[string]*tree.Object) {
	group.Children = slices.DeleteFunc(group.Children, func(o *tree.Object) bool {
		hadMembers := len(o.Children) > 0
		s.pruneLinks(o, present)
		isLink := o.Kind == tree.HardLink || o.Kind == tree.SoftLink
		if target := s.Find(o.Path); isLink && target != nil {
			return present[target.Path] == nil
		}

		if o.Kind == tree.ExternalLink {
			return s.changesSteps && s.Obstacles[o.Path] != nil
		}

		return hadMembers && len(o.Children) == 0 && !s.paths[o.Path]
	})
}
