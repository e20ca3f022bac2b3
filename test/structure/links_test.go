package structure

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	link       = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading    = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInLinks = regexp.MustCompile(`[^a-z0-9 -]`)
)

func anchors(text string) (all []string) {
	for _, match := range heading.FindAllStringSubmatch(text, -1) {
		all = append(all, strings.ReplaceAll(notInLinks.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}

	return all
}

func TestEveryLinkInTheDocsLeadsSomewhere(t *testing.T) {
	for _, pattern := range []string{"README.md", "docs/*.md", "docs/spec/*.md"} {
		pages, _ := filepath.Glob(filepath.Join(root, pattern))
		if len(pages) == 0 {
			t.Errorf("there is no %s", pattern)
		}

		for _, page := range pages {
			checkLinks(t, page)
		}
	}
}

func checkLinks(t *testing.T, page string) {
	text, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}

	for _, match := range link.FindAllStringSubmatch(string(text), -1) {
		file, anchor := cmp.Or(match[1], filepath.Base(page)), match[2]
		target, err := os.ReadFile(filepath.Join(filepath.Dir(page), file))
		if err != nil || anchor != "" && !slices.Contains(anchors(string(target)), anchor) {
			t.Errorf("%s links to %s#%s, which does not exist", page, file, anchor)
		}
	}
}
