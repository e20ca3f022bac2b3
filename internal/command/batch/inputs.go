// Package batch runs one operation over many files: it lists them, splits them between tasks,
// and keeps to a job's limits.
package batch

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"meshz/internal/decide/config"
	"meshz/internal/file/atomicfile"
	"meshz/internal/file/paths"
	"meshz/internal/file/store"
	"meshz/internal/mesh/xdmf"
	"meshz/internal/support/problem"
)

// Selection says which files a batch has.
type Selection struct {
	Paths            []string
	Recursive        bool
	Include, Exclude []string
	// Skip is a folder not to walk into, such as the output's.
	Skip string
	// Tidy clears what dead runs left in the folders walked.
	Tidy bool
}

// Input is one file of a batch.
type Input struct {
	Path string
	// Relative is its path under an output folder.
	Relative string
	// XDMF is the file through which it was named, if any.
	XDMF string
	// Err says why it, or the folder of this name, could not be listed.
	Err error

	resolved string
	// unsure marks a file found in a folder that is not named like data. It counts only if it starts like data.
	unsure bool
}

var dataExtensions = []string{
	".nc", ".nc3", ".nc4", ".cdf", ".h5", ".hdf5", ".he5", ".hdf", ".vtkhdf", ".cgns", ".e", ".exo", ".ex2",
}

type lister struct {
	Selection
	include, exclude []config.Rule
	skip             fs.FileInfo
	inputs           []Input
	seen             map[string]bool
}

// List returns the files, each once, and whether any path was a folder.
func (s Selection) List() (inputs []Input, folders bool) {
	l := &lister{Selection: s, include: rules(s.Include), exclude: rules(s.Exclude), seen: map[string]bool{}}
	l.skip, _ = os.Stat(s.Skip) // it may not exist yet
	for _, path := range s.Paths {
		switch info, err := os.Stat(path); {
		case err == nil && info.IsDir():
			l.walk(path, "")
			folders = true
		case IsXDMF(path):
			l.addHeavy(path)
		case l.wants(path):
			l.add(Input{Path: path, Relative: filepath.Base(path)})
		}
	}
	return l.inputs, folders
}

func rules(patterns []string) (all []config.Rule) {
	for _, pattern := range patterns {
		all = append(all, config.Pattern(pattern))
	}
	return all
}

func matches(rules []config.Rule, path string) bool {
	return slices.ContainsFunc(rules, func(r config.Rule) bool {
		return r.Matches(strings.TrimPrefix(path, "/")) || r.Matches(filepath.Base(path))
	})
}

func (l *lister) wants(path string) bool {
	return !matches(l.exclude, path) && (l.include == nil || matches(l.include, path))
}

func (l *lister) add(input Input) {
	if input.resolved == "" {
		input.resolved = resolve(input.Path)
	}
	if !l.seen[input.resolved] {
		l.seen[input.resolved] = true
		l.inputs = append(l.inputs, input)
	}
}

func resolve(path string) string {
	if resolved, err := paths.Real(path); err == nil {
		return resolved
	}
	return path
}

// IsXDMF reports whether a file is named like XDMF, and is not data under such a name.
func IsXDMF(path string) bool {
	if !xdmf.Is(path) {
		return false
	}
	_, err := store.Recognize(path)
	return err != nil
}

// HeavyFiles returns the HDF5 files that an XDMF file describes, which is where its values are.
func HeavyFiles(path string) ([]string, error) {
	document, err := xdmf.Read(path)
	if err != nil {
		return nil, errors.New(strings.TrimPrefix(problem.Plain(err).Error(), path+": "))
	}
	if files := document.Files(); len(files) > 0 {
		return files, nil
	}
	return nil, errors.New("it names no HDF5 file; write it with its values in HDF5, not inline")
}

func (l *lister) addHeavy(path string) {
	files, err := HeavyFiles(path)
	if err != nil {
		l.add(Input{Path: path, Err: err})
	}
	for _, file := range files {
		if l.wants(file) {
			l.add(Input{Path: file, Relative: filepath.Base(file), XDMF: path})
		}
	}
}

// walk never follows a symbolic link, which could lead out of the archive, and passes over hidden files.
func (l *lister) walk(folder, relative string) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		err = fmt.Errorf("cannot list this folder: %w; check its permissions", problem.Plain(err))
		l.add(Input{Path: folder, Err: err})
	}
	resolved := resolve(folder)
	for _, entry := range entries {
		name := entry.Name()
		input := Input{
			Path:     paths.Join(folder, name),
			Relative: paths.Join(relative, name),
			resolved: paths.Join(resolved, name),
		}
		switch {
		case atomicfile.IsWorkFolder(name) && l.Tidy:
			atomicfile.TidyFolder(input.Path)
		case strings.HasPrefix(name, "."):
		case entry.IsDir():
			info, err := entry.Info()
			skipped := err == nil && os.SameFile(info, l.skip)
			if l.Recursive && !skipped && !matches(l.exclude, input.Relative) {
				l.walk(input.Path, input.Relative)
			}
		case entry.Type().IsRegular() && l.wants(input.Relative):
			input.unsure = !slices.Contains(dataExtensions, strings.ToLower(filepath.Ext(name)))
			l.add(input)
		}
	}
}

// Confirm drops the files found in folders that are neither named like data nor start like it.
func Confirm(inputs []Input) []Input {
	return slices.DeleteFunc(slices.Clone(inputs), func(input Input) bool {
		if !input.unsure {
			return false
		}
		_, err := store.Recognize(input.Path)
		return errors.Is(err, store.ErrNotData)
	})
}

// Unmatched returns the files of another folder that the selection would take, and that have no like among some inputs.
// Each has an error that says so.
func (s Selection) Unmatched(folder string, inputs []Input) []Input {
	isThere := map[string]bool{}
	for _, input := range inputs {
		isThere[input.Relative], isThere[input.resolved] = true, true // one tree may lie within the other
	}

	places := strings.Join(s.Paths, " or ")
	s.Paths = []string{folder}
	others, _ := s.List()
	others = slices.DeleteFunc(others, func(other Input) bool {
		return other.Err == nil && (isThere[other.Relative] || isThere[other.resolved])
	})
	for i := range others {
		others[i].Err = cmp.Or(others[i].Err,
			fmt.Errorf("it has no counterpart in %s; compress it before you delete the originals", places))
	}

	return others
}

// ParseList reads paths, one to a line or each ended by a zero byte.
func ParseList(data []byte) (paths []string) {
	isUTF16 := bytes.Contains(data, []byte("\n\x00")) || bytes.HasPrefix(data, []byte("\xff\xfe"))
	if bytes.HasSuffix(data, []byte{0}) && !isUTF16 {
		return strings.FieldsFunc(string(data), func(r rune) bool { return r == 0 })
	}
	text, err := config.DecodeText(data)
	if err != nil {
		text = string(data) // a path may be any bytes
	}
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' })
}
