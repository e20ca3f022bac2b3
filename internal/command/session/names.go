package session

import (
	"fmt"
	"strings"

	"meshz/internal/decide/config"
	"meshz/internal/decide/survey"
)

// CheckNames returns a warning for each rule of the config that fits no variable of any of some files.
// Before a conversion in place with a lossy default it fails instead, since a misspelt name would get that default.
func (s *Session) CheckNames(paths []string, inPlace bool) (warnings []string, err error) {
	const mostWarnings = 200
	unmatched, names := s.unmatchedRules(paths)
	if len(names) == 0 {
		return nil, nil
	}
	for _, rule := range unmatched[:min(len(unmatched), mostWarnings)] {
		warning := fmt.Sprintf("%s: %q matches no variable in any input", s.Config.Path, rule.Name)
		warnings = append(warnings, warning+"; "+survey.SuggestName(rule.Name, names))
	}
	if warnings != nil && inPlace && s.Config.Default.Lossy() {
		return nil, fmt.Errorf("nothing was written, since a misspelt name would get the lossy default; "+
			"correct or remove these rules: %s", strings.Join(warnings, "; "))
	}
	return warnings, nil
}

// unmatchedRules also returns the names that it met. It opens no more files once every rule has matched.
func (s *Session) unmatchedRules(paths []string) (unmatched []config.Rule, names []string) {
	unmatched = s.Config.Rules
	seen := map[string]bool{}
	for i := 0; i < len(paths) && len(unmatched) > 0; i++ {
		found, _ := s.names(paths[i]) // a bad file is reported when its turn comes
		unmatched = config.Unmatched(unmatched, found)
		for _, name := range found {
			if !seen[name] {
				seen[name] = true
				names = append(names, name)
			}
		}
	}
	return unmatched, names
}

// names lists what a config may call the variables of a file.
func (s *Session) names(path string) ([]string, error) {
	file, err := s.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	surveyed, err := s.Survey(file, survey.Options{NamesOnly: true})
	if err != nil {
		return nil, err
	}
	defer surveyed.Close()
	return surveyed.Names(), nil
}
