package test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// missingTools has the programs, headers and Python modules that scripts/test.sh would install, by their last names.
var missingTools = map[string]bool{}

func findMissingTools() error {
	output, err := exec.Command("bash", "-c", `source ../scripts/setup.sh && lacking "${test_tools[@]}"`).Output()
	for entry := range strings.FieldsSeq(string(output)) {
		what, _, _ := strings.Cut(entry, ":")
		missingTools[strings.TrimSuffix(filepath.Base(what), ".py")] = true
	}

	if len(missingTools) > 0 {
		announce("SKIP: the tests that need these are skipped; scripts/test.sh installs them:\n" + string(output))
	}

	return err
}

// announce prints in a way that shows even where go test hides what a passing package prints.
func announce(notice string) {
	goTest := fmt.Sprintf("/proc/%d/fd/2", os.Getppid())
	info, err := os.Stat(goTest)
	if err != nil || info.Mode().IsRegular() || os.WriteFile(goTest, []byte(notice), 0) != nil {
		fmt.Print(notice)
	}
}

func (f *folder) skipIfLacking(tool string) {
	if missingTools[filepath.Base(tool)] {
		f.Skipf("%s is not installed", tool)
	}
}

// lack matches what Python, a shell, env and the C compiler say of a tool that is not there.
var lack = regexp.MustCompile(`No module named '?(\w+)|No such file or directory: '([\w/-]+)'|` +
	`([\w./-]+)\W*: (?:(?:command )?not found|No such file)`)

// skipIfLackIsNamed goes by the output of a program that has failed. Only a tool that is truly missing counts.
func (f *folder) skipIfLackIsNamed(output string) {
	for _, match := range lack.FindAllStringSubmatch(output, -1) {
		f.skipIfLacking(match[1] + match[2] + match[3])
	}
}

func TestALackingToolIsKnownByWhatIsSaidOfIt(t *testing.T) {
	f := newFolder(t)
	for _, args := range [][]string{
		{"sh", "-c", "absent"},
		{"bash", "-c", "absent"},
		{"env", "absent"},
		{python, "-c", "import absent"},
		{python, "-c", "import subprocess; subprocess.run(['absent'])"},
		{"sh", "-c", "echo '#include <absent>' | cc -E -"},
	} {
		said := f.try(args...).stderr
		if match := lack.FindStringSubmatch(said); match == nil || match[1]+match[2]+match[3] != "absent" {
			t.Errorf("%v says %s", args, said)
		}
	}
}
