package survey

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"meshz/internal/file/paths"
	"meshz/internal/file/tree"
	"meshz/internal/support/words"
)

// ReasonRestart is why the fields of a restart file stay exact.
const ReasonRestart = "restart file"

// The signs of a restart file. docs/fields.md has examples.
var (
	restartName = words.NewPattern(`(?i)restart|hot_?start|^wrfrst|^fort\.6[78]\b|^iced[._]|^rerun_|^pickup|` +
		`(^|[^a-z])(rst|ckpt|chk|hot)([^a-z]|$)|checkpoint|\.res\.|\.(r|rs|ro|rh\w*|i)\.\d{4}|\.(r|rhist)\.[\w-]+\.`)
	notARestart   = words.NewPattern(`(?i)\bnon?[_-]?(restart|checkpoint)|^hot[_-]\pL`)
	restartFolder = words.NewPattern(`(?i)(^|[._-])(restarts?|rest|rst|hotstart|checkpoints?)` +
		`([._-]?files)?[\d._-]*$|\.mfr$`)
	datedFolder  = words.NewPattern(`^[\d._T-]+$`)
	restartTitle = words.NewPattern(`(?i)\b(restart|hot ?start|checkpoint)\b`)
	startedFrom  = words.NewPattern(`(?i)\b(from|after|no|without)\b.*\b(restart|hot ?start|checkpoint)`)
	// restartClaim matches what an attribute of any name may say: "model-restart", or "This is a restart file".
	restartClaim = words.NewPattern(`(?i)^(\w+[ -]){0,3}(restart|hot ?start|checkpoint)$|` +
		`\b(restart|hot ?start|checkpoint)[ -](file|data|dataset|dump|information|state)\b`)
	// aboutTheRun matches the attributes that tell how a run began or was set up, or what was done to a file.
	aboutTheRun = words.NewPattern(`(?i)history|command|config|namelist|start|init|input|^run|^ic_|rst|checkpoint|` +
		`mode$|(file|name|path|dir|prefix|suffix)s?$`)
	restartFlag = words.NewPattern(
		`(?i)^(is_?(a_)?(restart|hot_?start|checkpoint)(_?file)?|(restart|checkpoint)_?file)$`)
	yes = words.NewPattern(`(?i)^\.?(y|yes|t|true|1)\.?$`)
	// clockName matches where models keep their place in time, which only a restart needs.
	clockName = words.NewPattern(`^(iths|imhs|ndastp|nsteps_total|(timemgr_)?rst_\w+|nnow_DOM\d+)$`)
)

var titles = []string{"title", "file_type", "filetype", "type", "description", "content", "contents", "stream"}

// restartSign says what makes a file look like a model's restart file, or returns "".
func restartSign(path string, root *tree.Object) string {
	names := []string{path}
	for _, resolve := range []func(string) (string, error){paths.InRealFolder, paths.Real} {
		if resolved, err := resolve(path); err == nil {
			names = append(names, resolved)
		}
	}
	switch {
	case slices.ContainsFunc(names, hasRestartName):
		return "is named like a restart file"
	case slices.ContainsFunc(names, isInRestartFolder):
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
	folder := paths.Folder(path)
	if shell := os.Getenv("PWD"); paths.Same(shell, ".") { // it has the name of a link that was entered
		folder = paths.Join(shell, folder)
	}
	if datedFolder.MatchString(filepath.Base(folder)) {
		folder = paths.Folder(folder)
	}
	return restartFolder.MatchString(filepath.Base(folder))
}

func hasRestartHeader(root *tree.Object) bool {
	for _, a := range root.Attributes {
		if saysRestart(root, a.Name) || clockName.MatchString(a.Name) {
			return true
		}
	}
	return slices.ContainsFunc(root.Children, func(o *tree.Object) bool { return clockName.MatchString(o.Name()) })
}

// saysRestart reports whether a global attribute says that this file is a restart, and not that the run had one.
func saysRestart(root *tree.Object, name string) bool {
	text := strings.ReplaceAll(root.Text(name), "_", " ")
	switch {
	case restartFlag.MatchString(name):
		return yes.MatchString(text) || root.Float(name, 0) == 1
	case startedFrom.MatchString(text):
		return false
	case slices.Contains(titles, strings.ToLower(name)):
		return restartTitle.MatchString(text)
	}
	return !aboutTheRun.MatchString(name) && restartClaim.MatchString(text)
}
