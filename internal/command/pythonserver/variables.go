package pythonserver

import (
	"fmt"

	"meshz/internal/archive"
	"meshz/internal/decide/survey"
	"meshz/internal/file/tree"
)

type variable struct {
	// Type is as NumPy writes it.
	Type  string  `json:"type"`
	Shape []int64 `json:"shape"`
	// Fill is the bytes of a value that was never written, or nil for zeros.
	Fill []byte `json:"fill"`
}

// variableOf returns nil for anything but a variable of numbers. The object may be nil.
func variableOf(o *tree.Object) *variable {
	if o == nil || !o.IsVariable() || !o.Type.Numeric() || o.Space.Null {
		return nil
	}

	return &variable{Type: numpyType(o.Type), Shape: append([]int64{}, o.Space.Dims...), Fill: o.Storage.Fill}
}

func numpyType(t *tree.Type) string {
	order, kinds := "<", map[tree.Class]string{tree.Float: "f", tree.Signed: "i", tree.Unsigned: "u"}
	if t.BigEndian {
		order = ">"
	}

	return fmt.Sprint(order, kinds[t.Class], t.Size)
}

// readTask asks for some values of a variable, which the host takes to have some type.
type readTask struct {
	Source source `json:"source"`
	Path   string `json:"path"`
	Type   string `json:"type"`
	Axes   []axis `json:"axes"`
}

// axis has a list of places, or else the start, the end and the step of a range.
type axis struct {
	List  []int64  `json:"list"`
	Range [3]int64 `json:"range"`
}

func (a axis) places() []int64 {
	start, end, step := a.Range[0], a.Range[1], a.Range[2]
	if a.List != nil || step < 1 || end <= start {
		return a.List
	}

	places := make([]int64, (end-start+step-1)/step)
	for i := range places {
		places[i] = start + int64(i)*step
	}

	return places
}

func (t *readTask) run(file *archive.File, shared *sharedFile) (reply, error) {
	var places tree.Selection
	for _, a := range t.Axes {
		places = append(places, a.places())
	}

	o := file.Find(t.Path)
	if v := variableOf(o); v == nil || v.Type != t.Type || !places.Fits(v.Shape) {
		return reply{}, fmt.Errorf("%s has changed since the file was opened; open it again", t.Path[1:])
	}

	values, err := shared.start(int(places.Len()) * o.Type.Size)
	if err != nil || len(values) == 0 {
		return reply{}, err
	}

	if err := file.Pick(o, places, values); err != nil {
		return reply{}, survey.Unreadable(file, o, places.Bounds(), err)
	}

	return reply{Bytes: len(values)}, nil
}
