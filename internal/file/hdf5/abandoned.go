package hdf5

import (
	"io/fs"
	"os"
	"sync"
)

// HDF5 1.10 keeps the freed remains of an attribute that is too new for it, and crashes when it closes that file
// or opens it again. So such a file stays open, and is never given to the library a second time.
var abandoned struct {
	sync.Mutex
	files []abandonedFile
}

type abandonedFile struct {
	fs.FileInfo
	cause error
}

func abandon(path string, cause error) {
	abandoned.Lock()
	defer abandoned.Unlock()

	if info, err := os.Stat(path); err == nil {
		abandoned.files = append(abandoned.files, abandonedFile{info, cause})
	}
}

// whyAbandoned returns nil for any other file.
func whyAbandoned(path string) error {
	abandoned.Lock()
	defer abandoned.Unlock()

	if abandoned.files == nil {
		return nil
	}

	info, _ := os.Stat(path) // one that is not there is none of them
	for _, file := range abandoned.files {
		if os.SameFile(file.FileInfo, info) {
			return file.cause
		}
	}

	return nil
}
