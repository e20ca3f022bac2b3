package kriging

import (
	"unsafe"

	"meshz/internal/coding/entropy"
	"meshz/internal/coding/route"
)

// A batch has its points in rows for blending, and in lanes for the work from layer to layer.

// squares is eight by eight numbers, again and again: where they start, and how many bytes apart rows and squares are.
type squares struct {
	start       unsafe.Pointer
	row, square int
}

const vectorBytes = 4 * lanes

func (w *walker) inLayers(first unsafe.Pointer) squares {
	const layerBytes = int(unsafe.Sizeof(layer{}))
	return squares{first, layerBytes, lanes * layerBytes}
}

func (w *walker) inGuesses(first unsafe.Pointer) squares {
	const guessBytes = int(unsafe.Sizeof(guess{}))
	return squares{first, w.groups * guessBytes, guessBytes}
}

// inColumns takes a slice with a vector to spare, since the last square of each column may run on into the next.
func (w *walker) inColumns(positions []float32) squares {
	return squares{unsafe.Pointer(&positions[:lanes*w.layers+lanes][0]), 4 * w.layers, vectorBytes}
}

func (w *walker) stackGuesses(groups int) {
	to, from := w.stack.at(0), &w.guesses[0]
	transpose(groups, w.inLayers(unsafe.Pointer(&to.state)), w.inGuesses(unsafe.Pointer(&from.state)))
	transpose(groups, w.inLayers(unsafe.Pointer(&to.activity)), w.inGuesses(unsafe.Pointer(&from.activity)))
	transpose(groups, w.inLayers(unsafe.Pointer(&to.logSize)), w.inGuesses(unsafe.Pointer(&from.logSize)))
}

// stackPositions gives the first layers an encoder's positions.
func (w *walker) stackPositions(count int, positions []float32) {
	to := w.stack.at(0)
	if w.layers == 1 {
		to.position = floats(positions)
		return
	}
	transpose((count+lanes-1)/lanes, w.inLayers(unsafe.Pointer(&to.position)), w.inColumns(positions))
}

func (w *walker) unstack(groups int, rows []group, positions []float32) {
	from, to := w.stack.at(0), &rows[:lanes*w.groups][0]
	inRows := func(first *floats) squares {
		return squares{unsafe.Pointer(first), w.settings.rowBytes, 2 * vectorBytes}
	}
	transpose(groups, inRows(&to.state), w.inLayers(unsafe.Pointer(&from.state)))
	transpose(groups, inRows(&to.activity), w.inLayers(unsafe.Pointer(&from.activity)))
	transpose(groups, w.inColumns(positions), w.inLayers(unsafe.Pointer(&from.position)))
}

// transposeGo is the twin of an assembly kernel. It takes the last square first, and writes rows in order,
// so whatever runs on into another row is written over.
func transposeGo(count int, to, from squares) {
	for square := count - 1; square >= 0; square-- {
		for i := range lanes {
			out := (*ints)(unsafe.Add(to.start, square*to.square+i*to.row))
			for j := range lanes {
				out[j] = *(*int32)(unsafe.Add(from.start, square*from.square+j*from.row+4*i))
			}
		}
	}
}

// siftGo is the twin of an assembly kernel. It lists the tokens of some layers that are not holes,
// and their codes that are not zero. Both lists need a vector to spare.
func siftGo(layers []layer, tokens []entropy.Token, codes []int32) (tokenCount, codeCount int) {
	for l := range layers {
		for lane, token := range &layers[l].token {
			code := layers[l].code[lane]
			tokens[tokenCount], codes[codeCount] = entropy.Token(token), code
			tokenCount += int(^token >> 31 & 1)
			codeCount += int((code | -code) >> 31 & 1)
		}
	}
	return tokenCount, codeCount
}

// gatherCellsGo is the twin of an assembly kernel. It puts the neighbours of each point of a batch in its lane.
func gatherCellsGo(around *[route.Neighbours]group, cells []cell, lists [][route.Neighbours]uint16) {
	for lane := range lanes {
		for k, other := range &lists[lane] {
			around[k].state[lane], around[k].activity[lane] = cells[other].state, cells[other].activity
		}
	}
}
