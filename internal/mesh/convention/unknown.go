package convention

import (
	"regexp"

	"meshz/internal/file/store"
)

// unknown guards the geometry of a plain HDF5 file that follows no convention, by the names it usually has.
type unknown struct{}

var (
	geometryPath = regexp.MustCompile(
		`(?i)(^|[/_ ])(coord[a-z]*|geometry|points|nodes|vertices|positions?|xyz?|[xyz])\d*$|` +
			`/(mesh|grid|geometry|coordinates)/`,
	)
	timePath = regexp.MustCompile(`(?i)/(t|times?)$`)
)

func (unknown) Find(s *Search) error {
	for _, o := range s.Variables {
		if _, bound := s.bound[o.Path]; bound || s.Names[o.Path] != nil || s.File.Container != store.HDF5 {
			continue
		}
		if geometryPath.MatchString(o.Path) {
			s.keep(o, "named like mesh geometry")
		} else if timePath.MatchString(o.Path) {
			s.keep(o, reasonTime)
		}
	}
	return nil
}
