package convert

import (
	"fmt"
	"strings"

	"meshz/internal/decide/config"
	"meshz/internal/support/spelling"
)

// CheckNames returns a warning for each rule of the config that fits no variable of any of some files.
// Before a conversion in place with a lossy default it fails instead, since a misspelt name would get that default.
func (s *Session) CheckNames(paths []string, inPlace bool) (warnings []string, err error) {
	unmatched, seen := s.Config.Rules, map[string]bool{}
	var names []string
	for i := 0; i < len(paths) && len(unmatched) > 0; i++ {
		found, _ := s.names(paths[i]) // a bad file is reported when its turn comes
		unmatched = config.Unmatched(unmatched, found)
		for _, name := range found {
			if !seen[name] {
				seen[name], names = true, append(names, name)
			}
		}
	}
	const mostWarnings = 200
	for i := 0; i < min(len(unmatched), mostWarnings) && len(names) > 0; i++ {
		warnings = append(warnings, fmt.Sprintf("%s: %q matches no variable in any input; %s", s.Config.Path, unmatched[i].Name, spelling.Suggest(unmatched[i].Name, names)))
	}
	if warnings != nil && inPlace && s.Config.Default.Lossy() {
		return nil, fmt.Errorf("%s\nNothing was written, since a misspelt name would get the lossy default; correct it or remove it", strings.Join(warnings, "\n"))
	}
	return warnings, nil
}

// names lists what a config may call the variables of a file.
func (s *Session) names(path string) ([]string, error) {
	file, err := s.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	surveyed, err := s.surveyWith(file, nil, false)
	if err != nil {
		return nil, err
	}
	defer surveyed.Close()
	return surveyed.Names(), nil
}
