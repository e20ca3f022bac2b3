//go:build js

// Command viewer is the WebAssembly module of the viewer's page. web/worker.js is its other end.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"syscall/js"

	"meshz/internal/coding/wire"
	"meshz/internal/mesh/picture"
	"meshz/internal/support/problem"
	"meshz/internal/viewer"
)

// request has what any task may need.
type request struct {
	Task                     string
	Field, Step, Level, Stop int
	Point                    int64
	Window                   picture.Window
}

// reply has a result or an error. Any numbers travel beside it.
type reply struct {
	Result any    `json:"result"`
	Error  string `json:"error,omitempty"`
	Kind   string `json:"kind,omitempty"`
}

var advice = problem.Advice{
	problem.GiveOriginalMesh:    "get another copy of the file",
	problem.LocateMesh:          "choose that file below, or drop it on this page",
	problem.LocateMeshOrSalvage: "choose an earlier copy of that file below",
	problem.Salvage:             "other fields and steps may still be sound, but get another copy of the file",
}

func main() {
	var file *viewer.File
	js.Global().Set("meshzAnswer", js.FuncOf(func(_ js.Value, arguments []js.Value) any {
		var r request
		var answer reply
		var numbers []byte
		err := json.Unmarshal([]byte(arguments[0].String()), &r)
		if err == nil && r.Task == "open" {
			if file, err = viewer.Open(*given("meshzFile"), given("meshzMesh"), beside()); err == nil {
				answer.Result = file.Fields
			}
		} else if err == nil {
			answer.Result, numbers, err = r.do(file)
		}

		return packed(answer, numbers, err)
	}))
	select {}
}

func (r request) do(file *viewer.File) (result any, numbers []byte, err error) {
	if file == nil || r.Field < 0 || r.Field >= len(file.Fields) {
		return nil, nil, errors.New("no such field is open")
	}

	var values []float64
	switch field := file.Fields[r.Field]; r.Task {
	case "map":
		result, err = file.Map(field)
	case "draw":
		flat, err := file.Map(field)
		if err != nil {
			return nil, nil, err
		}

		return nil, wire.Bytes(flat.Draw(r.Window)), nil
	case "layer":
		values, err = file.Layer(field, r.Step, r.Level)
		result = file.Time(field, r.Step)
	case "series":
		values, err = file.Series(field, r.Point, r.Level, r.Step, r.Stop)
	case "profile":
		values, err = file.Profile(field, r.Point, r.Step)
	default:
		err = fmt.Errorf("there is no task %q", r.Task)
	}

	return result, wire.Bytes(values), err
}

func packed(answer reply, numbers []byte, err error) []any {
	text, unwritable := json.Marshal(answer)
	if err = errors.Join(err, unwritable); err != nil {
		text, _ = json.Marshal(reply{Error: advice.Explain(err).Error(), Kind: problem.Kind(err)}) // it is only text
	}

	array := js.Global().Get("Uint8Array").New(len(numbers))
	js.CopyBytesToJS(array, numbers)
	return []any{string(text), array}
}

// source is one of web/sources.js.
type source struct{ js.Value }

// given returns the source in a global variable, or nil.
func given(variable string) *viewer.Given {
	value := js.Global().Get(variable)
	if !value.Truthy() {
		return nil
	}

	return &viewer.Given{Name: value.Get("name").String(), Reader: opened(value)}
}

func opened(value js.Value) *io.SectionReader {
	return io.NewSectionReader(source{value}, 0, int64(value.Get("size").Float()))
}

func (s source) ReadAt(data []byte, at int64) (int, error) {
	bytes := s.Call("read", at, len(data))
	if bytes.Type() == js.TypeString {
		return 0, errors.New(bytes.String())
	}

	return js.CopyBytesToGo(data, bytes), nil
}

// beside returns nil where the page has only the one file.
func beside() viewer.Beside {
	find := js.Global().Get("meshzBeside")
	if find.IsUndefined() {
		return nil
	}

	return func(relative string) (*io.SectionReader, error) {
		found := find.Invoke(relative)
		if found.IsNull() {
			return nil, fs.ErrNotExist
		}

		return opened(found), nil
	}
}
