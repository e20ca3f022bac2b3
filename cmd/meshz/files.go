package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"meshz/internal/command/batch"
	"meshz/internal/command/session"
	"meshz/internal/file/atomicfile"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

// openSession starts work on single files, and returns their paths, with each XDMF file replaced by its HDF5 file.
func openSession(options sessionFlags, paths ...string) (s *session.Session, data []string, err error) {
	options.Advice = advice
	cores, err := useCores(options.threads)
	if err != nil {
		return nil, nil, err
	}
	options.Threads = parallel.PerLoop(cores)
	s, err = session.New(options.Options)
	if err != nil {
		return nil, nil, err
	}
	for _, path := range paths {
		file, err := dataFile(s, path)
		if err != nil {
			s.Close()
			return nil, nil, err
		}
		data = append(data, file)
	}
	return s, data, nil
}

func dataFile(s *session.Session, path string) (string, error) {
	if !batch.IsXDMF(path) {
		return path, nil
	}
	files, err := batch.HeavyFiles(path)
	if err == nil && len(files) > 1 {
		err = fmt.Errorf("it describes %d HDF5 files; name one of them, such as %s", len(files), files[0])
	}
	if err != nil {
		return "", inFile(path, err)
	}
	s.Described(files[0], path)
	return files[0], nil
}

func inFile(path string, err error) error { return fmt.Errorf("%s: %w", path, err) }

// createWhole writes a new file under a temporary name first. It never replaces one of the inputs.
func createWhole(path string, overwrite bool, inputs []string, write func(file *os.File) error) error {
	existing, err := os.Lstat(path)
	isExisting := func(input string) bool {
		info, err := os.Stat(input)
		return err == nil && os.SameFile(info, existing)
	}
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil || slices.ContainsFunc(inputs, isExisting) || !existing.Mode().IsRegular():
		return inFile(path, errors.New("it is an input, or not a regular file; choose another name"))
	case !overwrite:
		return inFile(path, problem.With(problem.Overwrite, errors.New("it exists")))
	}
	if err := atomicfile.Create(path, write); err != nil {
		return inFile(path, err)
	}
	return nil
}
