package pythonserver

import (
	"fmt"
	"math"

	"meshz/internal/archive"
	"meshz/internal/chunkcodec"
	"meshz/internal/command/helper"
	"meshz/internal/file/filter"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// locateTask asks where the chunks of a variable are, for Zarr to fetch.
type locateTask struct {
	Source source `json:"source"`
	Path   []byte `json:"path"`
}

// located is nil where the values have to be read in the usual way.
type located struct {
	Places []archive.Place `json:"places"`
	// Parameters is those of meshz's filter, if it has coded the variable.
	Parameters []uint32 `json:"parameters"`
	IsCompact  bool     `json:"is_compact"`
	IsSpliced  bool     `json:"is_spliced"`
}

func (t *locateTask) run(file *opened) (reply, error) {
	o := file.At(string(t.Path))
	if o == nil || o.Kind != tree.Dataset {
		return reply{}, fmt.Errorf("it has no variable %s", t.Path)
	}

	if file.Container.IsClassic() || o.Type.Indirect {
		return reply{}, nil
	}

	places, areRanges, err := file.Places(o)
	if err != nil {
		return reply{}, fmt.Errorf("%s: %w", o.Variable(), err)
	} else if !areRanges {
		return reply{}, nil
	}

	found := located{Places: places, IsCompact: file.IsCompact(o), IsSpliced: file.IsSpliced(o)}
	if file.IsCoded(o) {
		found.Parameters = file.ParamsOf(o).Values()
	}

	return reply{result: found}, nil
}

// chunkTask asks for the values of a stored chunk, or with Stores for the reverse.
type chunkTask struct {
	Stores     bool     `json:"stores"`
	Parameters []uint32 `json:"parameters"`
	// Source is a file that may have the mesh. Without one, only a chunk that needs none can be decoded.
	Source *source `json:"source"`
}

func (s *Server) codeChunk(call *helper.Call, t *chunkTask, chunk []byte) (answer reply, err error) {
	if t.Stores {
		return reply{values: filter.PassThrough(chunk)}, nil
	}

	if filter.IsPassThrough(chunk) {
		answer.values, err = filter.OpenPassThrough(chunk, math.MaxUint32)
		return answer, err
	}

	params, err := chunkcodec.ParseParams(t.Parameters)
	if err != nil {
		return answer, err
	}

	if t.Source != nil {
		return s.files.use(call, *t.Source, func(f *opened) (reply, error) {
			data := call.Buffer(params.Bytes())
			return reply{values: data}, f.DecodeChunk(data, chunk, params)
		})
	}

	if params.Hash != "" || params.Base != "" || chunkcodec.IsSplice(chunk) {
		return answer, problem.MeshMissing("it needs what only the file that meshz wrote has")
	}

	answer.values = call.Buffer(params.Bytes())
	decoder := chunkcodec.Decoder{Plans: &s.files.plans, Threads: s.files.threads}
	return answer, decoder.Decode(answer.values, chunk, params)
}
