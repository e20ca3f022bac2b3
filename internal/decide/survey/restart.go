package survey

import (
	"path/filepath"
	"slices"
	"strings"

	"meshz/internal/file/tree"
	"meshz/internal/support/pattern"
)

// ReasonRestart is why the fields of a restart file stay exact.
const ReasonRestart = "restart file"

// The signs of a restart file. docs/fields.md has examples.
var (
	restartName = pattern.New(`(?i)restart|hot_?start|^wrfrst|^fort\.6[78]\b|^iced[._]|^rerun_|^pickup|` +
		`(^|[^a-z])(rst|ckpt|chk|hot)([^a-z]|$)|checkpoint|\.res\.|\.(r|rs|ro|rh\w*|i)\.\d{4}`)
	notARestart   = pattern.New(`(?i)\bnon?[_-]?(restart|checkpoint)|^hot[_-]\pL`)
	restartFolder = pattern.New(`(?i)(^|[._-])(restarts?|rest|rst|hotstart|checkpoints?)` +
		`([._-]?files)?[\d._-]*$|\.mfr$`)
	datedFolder  = pattern.New(`^[\d._T-]+$`)
	restartTitle = pattern.New(`(?i)\b(restart|hot ?start|checkpoint)\b`)
	startedFrom  = pattern.New(`(?i)\b(from|after|no|without)\b.*\b(restart|hot ?start|checkpoint)`)
	// clockName matches where models keep their place in time, which only a restart needs.
	clockName = pattern.New(`^(iths|imhs|ndastp|nsteps_total|(timemgr_)?rst_\w+|nnow_DOM\d+)$`)
)

var titles = []string{"title", "file_type", "filetype", "type", "description", "content", "contents", "stream"}

// restartSign says what makes a file look like a model's restart file, or returns "".
func restartSign(path string, root *tree.Object) string {
	paths := []string{path}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		paths = append(paths, resolved)
	}
	switch {
	case slices.ContainsFunc(paths, hasRestartName):
		return "is named like a restart file"
	case slices.ContainsFunc(paths, isInRestartFolder):
		return "is in a folder of restart files"
	case hasRestartHeader(root):
		return "has the header of a restart file"
	}
	return ""
}

func hasRestartName(path string) bool {
	return restartName.MatchString(notARestart().ReplaceAllString(filepath.Base(path), ""))
}

func isInRestartFolder(path string) bool {
	folder, _ := filepath.Abs(filepath.Dir(path)) // with no working folder, there is none to judge by
	if datedFolder.MatchString(filepath.Base(folder)) {
		folder = filepath.Dir(folder)
	}
	return restartFolder.MatchString(filepath.Base(folder))
}

func hasRestartHeader(root *tree.Object) bool {
	for _, a := range root.Attributes {
		title := strings.ReplaceAll(root.Text(a.Name), "_", " ")
		saysSo := restartTitle.MatchString(title) && !startedFrom.MatchString(title)
		if saysSo && slices.Contains(titles, strings.ToLower(a.Name)) || clockName.MatchString(a.Name) {
			return true
		}
	}
	return slices.ContainsFunc(root.Children, func(o *tree.Object) bool { return clockName.MatchString(o.Name()) })
}
