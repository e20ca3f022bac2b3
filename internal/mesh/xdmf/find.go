package xdmf

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"meshz/internal/file/paths"
)

var extensions = []string{".xdmf", ".xmf", ".xdmf2", ".xdmf3"}

// Is reports whether a path is named like an XDMF file.
func Is(path string) bool { return slices.Contains(extensions, strings.ToLower(filepath.Ext(path))) }

// Read parses a file. Its errors name it.
func Read(path string) (*Document, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() || info.Size() > maxBytes {
		return nil, fmt.Errorf(
			"%s: meshz reads XDMF from a regular file of at most %d MiB; keep values in HDF5, not inline",
			path,
			maxBytes>>20,
		)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	document, err := Parse(data, paths.Folder(path))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return document, nil
}

// DataFiles returns the files that a path stands for: those that it names if it is XDMF, or itself, or none if empty.
func DataFiles(path string) ([]string, error) {
	switch {
	case path == "":
		return nil, nil
	case !Is(path):
		return []string{path}, nil
	}
	document, err := Read(path)
	if err != nil {
		return nil, err
	}
	return append([]string{}, document.Files()...), nil
}

// Describing returns the document that describes an HDF5 file, or nil, and the name by which it knows that file.
// It reads the given path, or else looks in the file's folder, first under the file's own name.
func Describing(file, given string) (document *Document, name string, err error) {
	if given != "" {
		document, err = Read(given)
		if err != nil {
			return nil, "", err
		}
		if files := document.Files(); len(files) == 1 {
			return document, files[0], nil // the file may be a copy under another name
		}
		name = document.nameOf(file)
		if name == "" {
			return nil, "", fmt.Errorf("%s does not describe it; give its own XDMF file", given)
		}
		return document, name, nil
	}
	for _, candidate := range beside(file) {
		if document, err := Read(candidate); err == nil && document.nameOf(file) != "" {
			return document, document.nameOf(file), nil
		}
	}
	return nil, "", nil
}

func (d *Document) nameOf(file string) string {
	own, err := os.Stat(file)
	for _, name := range d.Files() {
		if filepath.Base(name) == filepath.Base(file) {
			if other, missing := os.Stat(name); missing != nil || err == nil && os.SameFile(own, other) {
				return name
			}
		}
	}
	return ""
}

func beside(file string) (candidates []string) {
	const mostOthers = 16
	for _, extension := range extensions {
		candidates = append(candidates, strings.TrimSuffix(file, filepath.Ext(file))+extension, file+extension)
	}
	entries, _ := os.ReadDir(paths.Folder(file)) // a folder that cannot be listed offers nothing more
	for _, entry := range entries {
		if Is(entry.Name()) && len(candidates) < 2*len(extensions)+mostOthers {
			candidates = append(candidates, paths.Join(paths.Folder(file), entry.Name()))
		}
	}
	return candidates
}
