package tree

import "meshz/internal/support/problem"

// Head is what either reader of HDF5 finds when it opens a file.
type Head struct {
	Root *Object
	// Superblock is the version of the file's superblock, and UserBlock the bytes before it.
	Superblock int
	UserBlock  int64
	FileSpace  *FileSpace
	// End is the end of the file as its superblock declares it.
	End int64
	// Uncopyable says what the file has that its tree lacks, if anything.
	Uncopyable error
}

// The failures for a file beyond the limits.
var (
	ErrTooDeep = problem.Unsupported("its groups are nested more than %d deep, which is meshz's limit", MaxDepth)
	ErrTooMany = problem.Unsupported("it has more than %d objects, which is meshz's limit", MaxObjects)
)

// FileSpace is how a file hands out its space, such as in pages for an object store. Nil is the library's default.
// It is part of the manifest, so its JSON form is fixed.
type FileSpace struct {
	Strategy  int   `json:"strategy"`
	Persist   bool  `json:"persist,omitempty"`
	Threshold int64 `json:"threshold"`
	PageSize  int64 `json:"page_size"`
}

// UnlessUsual returns nil for the library's default.
func (s FileSpace) UnlessUsual() *FileSpace {
	if s == (FileSpace{Threshold: 1, PageSize: 4096}) {
		return nil
	}

	return &s
}

// Chunk is a chunk as it is stored.
type Chunk struct {
	Data []byte
	// Skipped has a bit for each filter that was not applied.
	Skipped uint32
}
