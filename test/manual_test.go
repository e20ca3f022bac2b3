package test

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// example matches a block of commands in the manual, and the block of their output if one follows at once.
var example = regexp.MustCompile("(?s)```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?")

// Blocks that cannot be run here, such as those that install, are marked as text.
func TestTheExamplesOfTheManual(t *testing.T) {
	pages, _ := filepath.Glob(filepath.Join(root, "docs/*.md"))
	for _, page := range pages {
		t.Run(filepath.Base(page), func(t *testing.T) {
			f := newFolder(t)
			for _, match := range example.FindAllStringSubmatch(string(f.read(page)), -1) {
				commands, shown := match[1], match[2]
				if said := f.onATerminal(commands); shown != "" && !withGaps(shown).MatchString(said) {
					t.Errorf("the manual has another output for\n%sIt is now\n%s", commands, said)
				}
			}
		})
	}
}

// onATerminal returns the warnings of some commands, and then their results.
func (f *folder) onATerminal(commands string) string {
	f.Helper()
	f.write(".commands", []byte(commands))
	results := f.run("script", "-qec", "bash -e .commands 2>.warnings || { cat .warnings; exit 1; }", "/dev/null")
	return string(f.read(".warnings")) + strings.ReplaceAll(results, "\r", "")
}

// withGaps matches a text, in which a line of three dots stands for any lines.
func withGaps(text string) *regexp.Regexp {
	gap := regexp.MustCompile(`(?m)^ *\\\.\\\.\\\.\n`)
	return regexp.MustCompile("^" + gap.ReplaceAllString(regexp.QuoteMeta(text), `(?:.*\n)*`) + "$")
}
