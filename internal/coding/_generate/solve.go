package main

var (
	_              = offsetOf("route.numbers.smoothness", 0)
	numbersNugget  = offsetOf("route.numbers.nugget", 4)
	numbersStretch = offsetOf("route.numbers.stretch", 8)
	numbersFlow    = offsetOf("route.numbers.flow", 12)
)

// varianceRow follows the weights and the shares.
const varianceRow = neighbours + near

// solver has what the kernels for eight points' weights have in common. See route.solveGo and route.solveDirectedGo.
type solver struct {
	*kernel
	out, offsets, numbers address
	// scaled is the LDLᵀ factorization so far, and plain is its entries before their scaling.
	scaled, plain [neighbours + 1][neighbours]address
}

func newSolver(name string) *solver {
	s := &solver{kernel: &kernel{name: name}}
	s.out = s.argument("out", 0)
	s.offsets = s.argument("offsets", 0)
	s.numbers = s.argument("numbers", 0)
	return s
}

func (s *solver) offset(k, axis int) value { return s.load(s.offsets.at(3*k + axis)) }

// between returns the offset between two neighbours. The one after the last in use is the point itself.
func (s *solver) between(j, k, count int) func(axis int) value {
	if j == count {
		return func(axis int) value { return s.offset(k, axis) }
	}
	return func(axis int) value { return s.offset(j, axis).sub(s.offset(k, axis)) }
}

func (s *solver) unit() value {
	spacing := s.number(1)
	for k := range 4 {
		spacing = spacing.add(squared(s.between(neighbours, k, neighbours)))
	}
	return s.number(4).div(spacing)
}

// factorize does for each entry what the twin does, but a column at a time, since its entries do not wait
// for each other. Diagonal returns an entry and its floor.
func (s *solver) factorize(size int, entry func(a, b int) value, diagonal func(a int) (value, value)) {
	for b := range size {
		own, floor := diagonal(b)
		pivot := s.eliminate(own.add(floor), b, b).atLeast(floor)
		if b == size-1 {
			pivot.store(s.out.at(varianceRow))
			return
		}
		inverse := s.number(1).div(pivot)
		for a := b + 1; a < size; a++ {
			left := s.eliminate(entry(a, b), a, b)
			s.plain[a][b] = left.spill()
			s.scaled[a][b] = left.mul(inverse).spill()
		}
	}
}

func (s *solver) eliminate(entry value, a, b int) value {
	for c := range b {
		entry = entry.sub(s.load(s.plain[a][c]).mul(s.load(s.scaled[b][c])))
	}
	return entry
}

// substitute stores the unknown weights from some row on. It returns one less their sum, and whether they are sound.
func (s *solver) substitute(unknowns, from int) (rest, sound value) {
	rest, size := s.number(1), s.number(0)
	for a := unknowns - 1; a >= 0; a-- {
		w := s.load(s.scaled[unknowns][a])
		for b := unknowns - 1; b > a; b-- {
			w = w.sub(s.load(s.scaled[b][a]).mul(s.load(s.out.at(from + b))))
		}
		w.store(s.out.at(from + a))
		rest = rest.sub(w)
		size = size.add(w.abs())
	}
	sound = size.less(s.number(16))
	for a := range unknowns {
		sound.and(s.load(s.out.at(from + a))).store(s.out.at(from + a))
	}
	return rest, sound
}

func (s *solver) shares() {
	size := s.number(0)
	for k := range near {
		share := s.load(s.out.at(k)).abs().plus(0.0625)
		share.store(s.out.at(neighbours + k))
		size = size.add(share)
	}
	normal := s.number(1).div(size)
	for k := range near {
		normal.mul(s.load(s.out.at(neighbours + k))).store(s.out.at(neighbours + k))
	}
}

func solve(name string, count int) *kernel {
	s := newSolver(name)
	for k := range neighbours {
		s.offset(k, 2).mul(s.broadcast(s.numbers.plus(numbersStretch))).store(s.offsets.at(3*k + 2))
	}
	unit, smoothness := s.unit(), s.broadcast(s.numbers)
	core := smoothness.mul(smoothness)
	shift := s.broadcast(s.numbers.plus(numbersNugget)).sub(smoothness)
	gamma := func(j, k int) value { return squared(s.between(j, k, count)).mul(unit).add(core).sqrt().add(shift) }
	toFirst := make([]address, count)
	for a := range toFirst {
		toFirst[a] = gamma(a+1, 0).spill()
	}
	entry := func(a, b int) value { return s.load(toFirst[a]).add(s.load(toFirst[b])).sub(gamma(a+1, b+1)) }
	s.factorize(count, entry, func(a int) (value, value) {
		own := s.load(toFirst[a])
		diagonal := own.add(own)
		return diagonal, diagonal.plus(1).mul(s.number(0x1p-14))
	})
	rest, sound := s.substitute(count-1, 1)
	sound.choose(rest, s.number(1)).store(s.out)
	for k := count; k < neighbours; k++ {
		s.number(0).store(s.out.at(k))
	}
	s.shares()
	return s.kernel
}

func solveDirected() *kernel {
	const sill = 32
	s := newSolver("solveDirected")
	directions := s.argument("directions", 0)
	direction := func(k int) func(axis int) value {
		return func(axis int) value { return s.load(directions.at(3*k + axis)) }
	}
	unit, smoothness := s.unit(), s.broadcast(s.numbers)
	flow := s.broadcast(s.numbers.plus(numbersFlow))
	core := smoothness.mul(smoothness).spill()
	top := smoothness.plus(sill).spill()
	across := s.number(1).sub(flow)
	along := flow.sub(across).mul(unit)
	entry := func(a, b int) value {
		component := s.between(a, b, neighbours)
		offsets := [3]value{component(0), component(1), component(2)}
		offset := func(axis int) value { return offsets[axis] }
		distance := squared(offset).mul(unit)
		root := distance.add(s.load(core)).sqrt()
		aligned := dot(direction(a), direction(b))
		projected := dot(direction(a), offset).mul(dot(direction(b), offset))
		bend := across.mul(distance).mul(aligned).add(along.mul(projected))
		return s.load(top).sub(root).mul(aligned).sub(bend.div(root))
	}
	s.factorize(neighbours+1, entry, func(a int) (value, value) {
		return squared(direction(a)).mul(s.number(sill)), s.broadcast(s.numbers.plus(numbersNugget))
	})
	s.substitute(neighbours, 0)
	s.shares()
	return s.kernel
}
