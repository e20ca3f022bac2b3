package pythonserver

import (
	"bytes"
	"errors"
	"fmt"

	"meshz/internal/coding/wire"
	"meshz/internal/decide/survey"
	"meshz/internal/file/purehdf5"
	"meshz/internal/file/tree"
)

// readTask asks for some values of a variable.
type readTask struct {
	Source source `json:"source"`
	Path   []byte `json:"path"`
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

func (t *readTask) run(file *opened, allocate func(int) []byte) (answer reply, err error) {
	var places tree.Selection
	for _, a := range t.Axes {
		places = append(places, a.places())
	}

	o := file.At(string(t.Path))
	if o == nil || o.Kind != tree.Dataset || !places.Fits(o.Space.Dims) || places.Len() == 0 {
		return answer, fmt.Errorf("it has no such values of %s", t.Path)
	}

	if o.Type.Indirect {
		answer, err = pickLists(file, o, places)
	} else {
		answer.values = allocate(int(places.Len()) * o.Type.Size)
		err = file.Pick(o, places, answer.values)
	}

	if err != nil {
		return reply{}, survey.Unreadable(file.File, o, places.Bounds(), err)
	}

	return answer, nil
}

// pickLists is for strings, and for lists of a flat type. It gives the bytes of all, and how many each has.
func pickLists(file *opened, o *tree.Object, places tree.Selection) (answer reply, err error) {
	bounds, itemBytes := places.Bounds(), purehdf5.ForNumPy(o.Type).ItemBytes
	data, err := file.ReadAny(o, bounds)
	if err != nil {
		return answer, err
	}

	lists, numbers := make([][]byte, bounds.Len()), make([]int64, bounds.Len())
	r := wire.NewReader(data)
	for i := range lists {
		lists[i], numbers[i] = r.Take(r.Count(r.Len())*itemBytes), int64(i)
	}

	if r.Err() != nil || r.Len() > 0 {
		return answer, errors.New("its values are no lists")
	}

	picked := make([]int64, places.Len())
	places.Take(wire.Bytes(picked), wire.Bytes(numbers), bounds, wire.Size[int64]())
	sizes := make([]int, len(picked))
	for i, number := range picked {
		answer.values, sizes[i] = append(answer.values, lists[number]...), len(lists[number])
	}

	answer.result = sizes
	return answer, nil
}

func untilZero(text []byte) string {
	text, _, _ = bytes.Cut(text, []byte{0})
	return string(text)
}
