package paths

import (
	"errors"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
)

// maze enters a folder through a link, among other links, and puts a file in every folder.
func maze(t *testing.T) {
	top := t.TempDir()
	err := errors.Join(
		os.MkdirAll(top+"/scratch/run/deep", 0o755),
		os.MkdirAll(top+"/home", 0o755),
		os.Symlink(top+"/scratch/run", top+"/home/run"),
		os.Symlink("../home", top+"/scratch/deep"),
		os.Symlink("run/deep", top+"/scratch/home"),
	)
	for _, folder := range []string{"", "/home", "/scratch", "/scratch/run", "/scratch/run/deep"} {
		err = errors.Join(err, os.WriteFile(top+folder+"/a.nc", nil, 0o644))
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(top + "/home/run")
}

func TestEverySpellingKeepsItsFile(t *testing.T) {
	maze(t)
	random := rand.New(rand.NewPCG(1, 1))
	names := []string{"..", "..", ".", "", "run", "deep", "home", "scratch"}
	tried := 0
	for range 5000 {
		folder := "."
		for range random.IntN(6) {
			folder += "/" + names[random.IntN(len(names))]
		}
		path := folder + "/a.nc"
		if _, err := os.Stat(path); err != nil {
			continue
		}
		tried++
		resolved, _ := Real(path)
		inFolder, _ := InRealFolder(path)
		for _, other := range []string{Tidy(path), Join(folder, "a.nc"), Join(Folder(path), "a.nc"), resolved} {
			if !Same(path, other) {
				t.Fatalf("%s has become %s", path, other)
			}
		}
		if resolved != inFolder || strings.Contains(resolved, "..") || resolved[0] != '/' {
			t.Fatalf("%s is really %s, and in its real folder %s", path, resolved, inFolder)
		}
	}
	if tried < 1000 {
		t.Errorf("only %d spellings led to a file", tried)
	}
}
