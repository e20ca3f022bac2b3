// Package structure holds the code to what docs/architecture.md says of it.
package structure

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const root = "../.."

// goList returns a line of words for each package that go list finds.
func goList(t *testing.T, arguments ...string) (lines [][]string) {
	t.Helper()
	list := exec.Command("go", append([]string{"list"}, arguments...)...)
	list.Dir, list.Stderr = root, os.Stderr
	output, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}

	for line := range strings.Lines(string(output)) {
		lines = append(lines, strings.Fields(line))
	}

	return lines
}

// imports returns those of ours that each of our packages imports, all named by their folders.
func imports(t *testing.T) map[string][]string {
	all := map[string][]string{}
	for _, words := range goList(t, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...") {
		var ours []string
		for _, word := range words {
			if folder, isOurs := strings.CutPrefix(word, "meshz/"); isOurs {
				ours = append(ours, folder)
			}
		}

		all[ours[0]] = ours[1:]
	}

	return all
}

// rows returns the row of each folder in the table of the architecture.
func rows(t *testing.T) map[string]int {
	text, err := os.ReadFile(filepath.Join(root, "docs", "architecture.md"))
	if err != nil {
		t.Fatal(err)
	}

	_, table, _ := strings.Cut(string(text), "| Folder |")
	table, _, _ = strings.Cut(table, "\n\n")
	rowOf := map[string]int{}
	for row, line := range strings.Split(table, "\n")[2:] {
		for folder := range strings.SplitSeq(strings.Split(line, "|")[1], ",") {
			rowOf[strings.Trim(folder, " `")] = row
		}
	}

	return rowOf
}

func TestNoImportRunsUpTheOrder(t *testing.T) {
	listed := rows(t)
	rowOf := func(name string) int {
		for folder := name; folder != "."; folder = filepath.Dir(folder) {
			if row, isListed := listed[folder]; isListed {
				return row
			}
		}

		t.Fatalf("%s is in no row of docs/architecture.md", name)
		return 0
	}

	for name, imported := range imports(t) {
		own := rowOf(name)
		for _, other := range imported {
			if rowOf(other) < own {
				t.Errorf("%s imports %s, which is above it", name, other)
			}
		}
	}
}

func TestDecodingAChunkNeedsNoC(t *testing.T) {
	const format = "{{.ImportPath}} {{len .CgoFiles}}"
	packages := goList(t, "-deps", "-f", format, "./codec/...", "./internal/chunkcodec/...")
	for _, words := range packages {
		if words[1] != "0" {
			t.Errorf("it needs %s, which uses cgo", words[0])
		}
	}
}
