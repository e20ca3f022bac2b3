package compaction

import (
	"bytes"

	"meshz/internal/chunkcodec/compact"
	"meshz/internal/decide/survey"
	"meshz/internal/fieldio"
	"meshz/internal/file/tree"
)

// variable is a candidate with its little-endian values.
type variable struct {
	*compact.Variable
	values []byte
}

// deflatedBytes judges by the middle of the values.
func (v variable) deflatedBytes() int64 {
	const middleBytes = 128 << 10
	count := min(v.Count, middleBytes/v.Size)
	middle := v.values[(v.Count-count)/2*v.Size:][:count*v.Size]
	return fieldio.DeflatedLike(middle, v.Size, int64(len(v.values)))
}

func (e *Encoder) read(path string) (variable, error) {
	if known, ok := e.held.Load(path); ok {
		held, _ := known.(variable)
		return held, nil
	}
	file, o := e.Survey.File, e.candidates[path].Object
	values, err := file.Numbers(path)
	if err != nil {
		return variable{}, survey.Unreadable(file, o, tree.Whole(o.Space.Dims), err)
	}
	return variable{compact.New(o, values), values}, nil
}

func (e *Encoder) heldValues(path string) (*compact.Variable, []byte, error) {
	v, err := e.read(path)
	if err == nil {
		e.held.Store(path, v)
	}
	return v.Variable, v.values, err
}

// linkedValues returns those that the mesh file has for a variable, if it may be linked to.
func (e *Encoder) linkedValues(path string) []byte {
	if !e.Linkable[path] || e.Survey.Mesh.Is(e.Survey.File.Path) {
		return nil
	}
	file, own := e.Survey.Mesh.File(), e.candidates[path]
	if asked := e.Chooser.Options.Config.Choose(own.Parts[0].Names...); asked.ByName && asked.Goal.Lossy() {
		return nil // it is exact here, as in a restart file, but this batch may make the mesh file's lossy
	}
	if theirs := file.At(path); theirs.Type.Class != own.Type.Class || theirs.Bytes() != own.Bytes() {
		return nil
	}
	values, err := file.Numbers(path)
	if err != nil {
		return nil // one that cannot be read is not the same
	}
	return values
}

func (e *Encoder) isLinked(path string) bool {
	theirs := e.linkedValues(path)
	if theirs == nil {
		return false
	}
	v, err := e.read(path)
	return err == nil && bytes.Equal(theirs, v.values)
}
