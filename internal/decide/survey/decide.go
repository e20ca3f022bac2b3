package survey

import (
	"maps"
	"path"
	"slices"
	"strings"

	"meshz/internal/decide/bound"
	"meshz/internal/decide/config"
	"meshz/internal/decide/role"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
)

// decide gives each part of each field its role and its goal.
func (s *Survey) decide(options Options) {
	restart := restartSign(s.File.Path, s.File.Root)
	s.IsRestart = restart != ""
	if options.LossyRestarts {
		restart = ""
	}
	needed := s.own.Needs(s.File.File)
	viewers := Viewers(s.File.File)
	for _, f := range s.Fields {
		f.Viewer = viewers[f.Path]
		f.Fixed = s.whyFixed(f, needed[f.Path], restart != "", options.LossyPacked)
	}
	s.judge()
	for _, f := range s.Fields {
		s.choose(f, options.Config)
	}
	s.keepBasesExact()
	s.warnOfIdlePatterns()
	if restart != "" && options.Config.HasBounds() {
		s.Advise(problem.AllowLossyRestarts,
			"it %s, which must be exact for a run to continue bit for bit, so it is left exact", restart)
	}
}

func (s *Survey) whyFixed(f *Field, needed, restart, lossyPacked bool) string {
	switch sealed := store.Sealed(f.Object); {
	case sealed != "":
		s.Warn("%s is copied as it is stored, since %s", f.Name, sealed)
		return sealed
	case f.Type.Class == tree.Text:
		return "text"
	case f.IsPackedInteger() && !lossyPacked:
		return "packed integer"
	case f.Type.Class != tree.Float && f.Type.Numeric() && !f.IsPackedInteger():
		return "integer"
	case !f.Type.Numeric():
		return "not float32 or float64"
	case f.Storage.Layout == tree.Elsewhere:
		return "its values are in other files"
	case f.Space.Len() == 0 || f.Stored == 0:
		return "no values"
	case len(f.Space.Dims) == 0:
		return "scalar"
	case needed:
		return reasonMesh
	case restart:
		return ReasonRestart
	}
	return ""
}

const reasonMesh = "mesh geometry"

// judge sets the roles. The variables that a mesh is built from need none, but tell what kind of file it is.
func (s *Survey) judge() {
	file := role.NewFile(s.File, s.own, s.Sites)
	var parts []*Part
	var variables []*role.Variable
	for _, f := range s.Fields {
		for i := 0; i < len(f.Parts) && (f.Fixed == "" || f.Fixed == reasonMesh); i++ {
			place := role.Place{Object: f.Object, Name: s.ownName(f, i), Axes: f.Axes, Part: i, Missing: f.Declared}
			v := file.Add(place)
			if f.Fixed == "" {
				parts = append(parts, &f.Parts[i])
				variables = append(variables, v)
			}
		}
	}
	for i, v := range variables {
		parts[i].Role = v.Verdict()
	}
}

// ownName returns the name that says the most. Some programs number a dataset or call it Values, and name its group.
func (s *Survey) ownName(f *Field, part int) string {
	if f.Axes.Part >= 0 {
		return f.Parts[part].Names[0]
	}
	if aliases := s.own.Names[f.Path]; len(aliases) > 0 && aliases[0] != "" {
		return path.Base(aliases[0])
	}
	telling := f.Path
	for saysNothing.MatchString(path.Base(telling)) && path.Dir(telling) != "/" {
		telling = path.Dir(telling)
	}

	return path.Base(telling)
}

var saysNothing = words.NewPattern(`(?i)^\PL*(values?|vals?|data(set)?|array|vector|step)?\PL*$`)

func (s *Survey) choose(f *Field, c *config.Config) {
	for i := range f.Parts {
		part := &f.Parts[i]
		part.Choice = c.Choose(part.Names...)
		if f.Fixed != "" && f.Fixed != ReasonRestart && part.ByName && part.Goal.Lossy() {
			s.Warn("%s stays exact, though the config gives it a bound: %s", f.Name, f.Fixed)
		}
		if part.Goal.Pwrel > 0 && f.Float("add_offset", 0) != 0 && f.Fixed == "" {
			f.Fixed = "pwrel cannot hold with an add_offset"
		}
		if f.Site != nil && f.Levels() == 1 {
			part.Goal.PerLevel = false // it could only cost facts
		}
		g := part.Goal
		if _, isAny := bound.Packed.Conflict(g.Traits()); isAny && f.IsPackedInteger() && f.Fixed == "" {
			f.Fixed = "a packed integer takes only one absolute bound"
		}
		if f.IsPackedInteger() && g.Lossy() {
			part.Goal.Monotone = true // whole numbers can only be rounded
		}
		isReached := part.Role.Reason == "" || part.ByName || part.Role.Doubt && g.InDoubt
		part.Withheld = part.Goal.Lossy() && !isReached
		if f.Viewer != "" && f.Fixed == "" && g.Lossy() && !part.Withheld {
			f.Fixed = "the virtual dataset " + f.Viewer + " looks into it"
			s.Warn("%s stays exact, since %s", f.Name, f.Fixed)
		}
		if f.Fixed != "" || part.Withheld {
			part.Goal = bound.Goal{Fills: part.Goal.Fills}
		}
	}
}

// warnOfIdlePatterns names each pattern that reaches nothing, though it matches variables in doubt.
func (s *Survey) warnOfIdlePatterns() {
	inDoubt, reaches := map[string][]string{}, map[string]bool{"default": true}
	for _, f := range s.Fields {
		for i, part := range f.Parts {
			reaches[part.Rule] = reaches[part.Rule] || part.Goal.Lossy()
			if part.Withheld && part.Role.Doubt {
				inDoubt[part.Rule] = append(inDoubt[part.Rule], f.PartName(i))
			}
		}
	}

	for _, rule := range slices.Sorted(maps.Keys(inDoubt)) {
		if !reaches[rule] {
			s.Warn("%q matches only variables that might not be fields, which stay exact: %s; "+
				"add `in_doubt: true` to its rule to reach them", rule, words.Some(inDoubt[rule]))
		}
	}
}

// keepBasesExact withholds a default or a pattern from each variable that the config names as a base.
func (s *Survey) keepBasesExact() {
	for _, f := range s.Fields {
		if base, _ := s.DeclaredBase(f); base != nil && base != f && base.Lossy() && !base.Parts[0].ByName {
			base.KeepExact("base of " + f.Name)
		}
	}
}

// DeclaredBase returns the variable that the config gives a field for a base, or nil.
func (s *Survey) DeclaredBase(f *Field) (base *Field, isNegated bool) {
	name, isNegated := strings.CutPrefix(f.Parts[0].Goal.Facts.Base, "-")
	if name == "" {
		return nil, false
	}

	for _, candidate := range s.Matching(config.Pattern(strings.TrimSpace(name))) {
		if base == nil || candidate.Parent() == f.Parent() {
			base = candidate
		}
	}

	return base, isNegated
}

// InDoubt returns the variables that a bound would have reached if they were sure to be fields, and their size.
func (s *Survey) InDoubt() (names []string, bytes int64) {
	for _, f := range s.Fields {
		for i, part := range f.Parts {
			if part.Withheld && part.Role.Doubt {
				names = append(names, f.PartName(i))
				bytes += f.Bytes() / int64(len(f.Parts))
			}
		}
	}
	return names, bytes
}
