// Package paths makes a path mean what the system takes it to mean.
//
// The system follows each symbolic link before the ".." that comes after it. The filepath package drops "name/.." as
// text, and starts from $PWD, so it can turn a path into that of another file. The linter keeps it out of the rest.
package paths

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// Tidy drops each "." and repeated slash. It keeps each "..".
func Tidy(path string) string {
	isIdle := func(name string) bool { return name == "" || name == "." }
	volume := filepath.VolumeName(path)
	rest := filepath.ToSlash(path[len(volume):])
	tidy := strings.Join(slices.DeleteFunc(strings.Split(rest, "/"), isIdle), "/")
	if strings.HasPrefix(rest, "/") {
		return volume + "/" + tidy
	}
	return volume + cmp.Or(tidy, ".")
}

// Join returns the path that a name has when it is read from within a folder.
func Join(folder, name string) string {
	if folder == "" || filepath.IsAbs(name) {
		return Tidy(name)
	}
	return Tidy(folder + "/" + name)
}

// Folder returns a path without its last name.
func Folder(path string) string {
	folder, _ := filepath.Split(path)
	return Tidy(folder)
}

// Real returns the absolute path of something that exists, with no symbolic link and no ".." in it.
func Real(path string) (string, error) {
	if !filepath.IsAbs(path) {
		working, err := syscall.Getwd() // os.Getwd prefers $PWD, which may lead through a link
		if err != nil {
			return "", err
		}
		path = working + "/" + path
	}
	return filepath.EvalSymlinks(path)
}

// InRealFolder is Real for all but the last name, which may be a link or may not exist.
func InRealFolder(path string) (string, error) {
	folder, err := Real(Folder(path))
	if err != nil {
		return "", err
	}
	return Join(folder, filepath.Base(path)), nil
}

// Same reports whether two paths lead to one file, by its device and inode.
func Same(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

// Beside returns the path that a name has when it is read from the folder of a file.
func Beside(file, name string) string { return Join(Folder(file), name) }
