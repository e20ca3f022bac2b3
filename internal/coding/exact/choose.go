package exact

import "math"

// The encoder's choice of form. Nothing in this file is part of the format.

// Estimate returns about how many bytes the floats of an array take with a guide.
func Estimate(a Array, g Guide) int {
	_, bytes := chooseForm(a, g)
	return bytes
}

// LeastBytes guesses low at what Encode makes of some floats with no guide.
func LeastBytes(a Array) int {
	_, general := estimateGeneral(a)
	return min(general, Estimate(a, Guide{})) / 2
}

// sampleSize is about how many numbers an estimate goes by.
const sampleSize = 384

// sampleRows returns rows from all over an array.
func sampleRows(a Array) []int { return spreadRows(a, max(sampleSize/a.Width, 2)) }

func spreadRows(a Array, most int) (rows []int) {
	all := a.Len() / a.Width
	count := min(all, most)
	for i := range count {
		rows = append(rows, (2*i+1)*all/(2*count))
	}
	return rows
}

func chooseForm(a Array, g Guide) (best form, bytes int) {
	rows := sampleRows(a)
	least := -1
	for _, digits := range likelyDigits(a, rows) {
		for _, isAcross := range []bool{false, true}[:min(a.Width, 2)] {
			f := form{digits: digits, isAcross: isAcross}
			if size := newFloatModel(a, g, f).estimate(rows); least < 0 || size < least {
				best, least = f, size
			}
		}
	}
	const repeatBits, often = 12, 0.2
	each := float64(least) / float64(len(rows)*a.Width)
	if each > repeatBits {
		if share := repeatedShare(a); share > often {
			best.repeats = true
			each += share * (repeatBits - each)
		}
	}
	return best, int(each * float64(a.Len()) / 8)
}

// likelyDigits lists the ways of counting that most of some rows have numbers in.
func likelyDigits(a Array, rows []int) []int {
	const mostWays = 6
	ways := []int{ownDigits}
	for digits := narrowDigits; digits <= mostDigits && len(ways) < mostWays; digits++ {
		counted := 0
		for _, row := range rows[:min(len(rows), 64)] {
			if _, counts := (counter{a.Size, digits}).numberOf(a.bits(row * a.Width)); counts {
				counted++
			}
		}
		if 2*counted > min(len(rows), 64) {
			ways = append(ways, digits)
		}
	}
	return ways
}

// estimate returns about how many bits some rows take.
func (m *floatModel) estimate(rows []int) (size int) {
	const forALength = 3
	stride := m.Width/sampleSize | 1 // odd, so that it meets both kinds of place where two take turns
	for _, row := range rows {
		for i := row * m.Width; i < (row+1)*m.Width; i += stride {
			predicted, _ := m.counter.count(m.predict(i))
			switch number, counts := m.counter.numberOf(m.bits(i)); {
			case counts && number == predicted || m.bits(i) == m.before(i, 1):
				size++
			case counts:
				size += forALength + lengthOf(number-predicted)
			default:
				size += forALength + 8*m.Size
			}
		}
	}
	return size * stride
}

// repeatedShare returns how many numbers in the middle of an array have come before, though not just before.
func repeatedShare(a Array) float64 {
	count := min(a.Len(), 1<<12)
	met, repeats, from := make(map[int64]bool, count), 0, (a.Len()-count)/2
	for i := from; i < from+count; i++ {
		if met[a.bits(i)] && a.bits(i) != a.bits(i-1) {
			repeats++
		}
		met[a.bits(i)] = true
	}
	return float64(repeats) / float64(count)
}

// estimateHeights returns the fill of an array as heights, and about how many bytes it then takes.
func estimateHeights(a Array, digits int) (fill int64, bytes int) {
	const leastLevels, forALength = 4, 3
	if a.Width < leastLevels || a.Width > mostLevels || a.StepRows == 0 {
		return 0, math.MaxInt
	}

	rows := spreadRows(a, 32)
	m := newHeightModel(a, digits, commonEnd(a, rows))
	size := 0
	for i, row := range rows {
		own := m.profileOf(row)
		m.visit(own, func(place, _ int, prediction float64, unmoved int64) {
			predicted, _ := m.counter.count(prediction)
			switch number, counts := m.counter.numberOf(m.bits(place)); {
			case i == 0: // it has no guide yet
			case counts && number == predicted || m.bits(place) == unmoved:
				size++
			case counts:
				size += forALength + lengthOf(number-predicted)
			default:
				size += forALength + 8*m.Size
			}
		})
		m.meet(own)
	}

	if len(rows) == 1 {
		return 0, math.MaxInt
	}

	return m.fill, int(float64(size) / float64((len(rows)-1)*a.Width) * float64(a.Len()) / 8)
}

// commonEnd returns the bits that most often stand twice at an end of some rows, or else those of a NaN.
func commonEnd(a Array, rows []int) int64 {
	common, counts := int64(-1), map[int64]int{}
	for _, row := range rows {
		for _, i := range []int{row * a.Width, (row+1)*a.Width - 2} {
			if end := a.bits(i); end == a.bits(i+1) {
				if counts[end]++; counts[end] > counts[common] {
					common = end
				}
			}
		}
	}

	return common
}
