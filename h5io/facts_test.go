package h5io_test

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestExtremesAndCapsAreKept(t *testing.T) {
	eachTrial(t, func(r *trial) {
		w := r.waves()
		cover := func(step, point, level int) float64 { return min(1.3+w[point]+0.01*float64(step-level), 1.1) }
		r.add("cover", "time node level", "K", cover)
		r.add("late", "time node level", "Pa", func(step, point, level int) float64 {
			if isLast(step, point) {
				return 1.2 + 0.01*float64(level)
			}

			return cover(step, point, level)
		})
		r.run("")
		r.expect("cover", "cap: 1.1", true)
		r.expect("late", "cap", false)
		top := slices.Max(r.before["cover"])
		r.holds("cover", "the cap", func(_ int, x, y float64) bool { return (x == top) == (y == top) })
		for name, values := range r.before {
			data := slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return x == trialFill })
			low, high := slices.Min(data), slices.Max(data)
			r.holds(name, "the ends", func(_ int, x, y float64) bool { return x == y || x != low && x != high })
		}
	})
}

func (r *trial) addFlood() {
	w, wind := r.waves(), r.waves()
	r.add("bathymetry", "node level", "m", func(_, point, level int) float64 {
		return float64(level%2) - 20 - 9*w[point]
	})
	r.add("water_level", "time node level", "m", func(step, point, level int) float64 {
		bed := -r.before["bathymetry"][point*trialLevels+level]
		if point%211 == 0 {
			return bed - 1e-5
		}

		return max(bed, 19+math.Sin(float64(step))+0.3*wind[point])
	})
}

func TestValuesKeepToTheirSideOfABase(t *testing.T) {
	for _, more := range []string{"", "compact: true", "facts: false\nvariables: {water_level: {base: -bathymetry}}"} {
		t.Run(more, func(t *testing.T) {
			eachTrial(t, func(r *trial) {
				r.addFlood()
				r.run(more)
				r.expect("water_level", "base: -bathymetry", true)
				r.holds("water_level", "its side", func(i int, x, y float64) bool {
					bed := -r.before["bathymetry"][i%(trialPoints*trialLevels)]
					return cmp.Compare(x, bed) == cmp.Compare(y, bed)
				})
			})
		})
	}
}

func TestOneWayInTime(t *testing.T) {
	eachTrial(t, func(r *trial) {
		w := r.waves()
		rain := func(step, point, level int) float64 {
			return 2 + w[point] + 0.013*float64(min(step, point%15)*(1+level))
		}
		r.add("rain", "time node level", "kg", rain)
		r.add("still", "time node", "K", func(_, point, _ int) float64 { return 3 + w[point] })
		r.add("late", "time node level", "Pa", func(step, point, level int) float64 {
			if isLast(step, point) {
				return rain(step, point, level) - 0.5
			}

			return rain(step, point, level)
		})
		r.run("")
		r.expect("rain", "never falls", true)
		r.expect("still", "never changes", true)
		r.expect("late", "one way", false)
		for name, step := range map[string]int{"rain": trialPoints * trialLevels, "still": trialPoints} {
			r.holds(name, "one way", func(i int, x, y float64) bool {
				earlier := max(i-step, i%step)
				return y >= r.after[name][earlier] && (x != r.before[name][earlier] || y == r.after[name][earlier])
			})
		}
	})
}

func (r *trial) addLayers(name string) {
	depth, tide := r.waves(), r.waves()
	r.add("bathymetry", "node", "m", func(_, point, _ int) float64 { return 1500 + 900*depth[point] })
	r.add(name, "time node level", "m", func(step, point, level int) float64 {
		return (1500 + 900*depth[point] + tide[point]*math.Sin(float64(step))) * float64(1+level) / 15
	})
}

func (r *trial) keepsSums(name string, within float64) {
	moved := 0.0
	r.holds(name, "the sum", func(i int, x, y float64) bool {
		if i%trialLevels == 0 {
			moved = 0
		}

		moved += y - x
		return i%trialLevels < trialLevels-1 || math.Abs(moved) <= within
	})
}

func TestLayersKeepTheirTotal(t *testing.T) {
	for _, name := range []string{"layer_thickness", "wave"} { // the second is known by its sums alone
		t.Run(name, func(t *testing.T) {
			eachTrial(t, func(r *trial) {
				r.addLayers(name)
				r.run("")
				r.expect(name, "sum: along level", true)
				r.keepsSums(name, 0.005)
			})
		})
	}
}

func TestSharesStayExact(t *testing.T) {
	eachTrial(t, func(r *trial) {
		w := r.waves()
		share := func(step, point, level int) float64 {
			return 20 + float64(level-2)*4*w[point]*math.Cos(float64(step))
		}
		r.add("cover", "time node kind", "%", share)
		r.add("late", "time node kind", "K", func(step, point, level int) float64 {
			if isLast(step, point) {
				return 21
			}

			return share(step, point, level)
		})
		r.run("")
		r.holds("cover", "exact", func(_ int, x, y float64) bool { return x == y })
		r.expect("late", "extremes", true)
	})
}

func (r *trial) addExtremes() {
	w, swing := r.waves(), r.waves()
	for name, sign := range map[string]float64{"t_min": -1, "t_mean": 0, "t_max": 1} {
		r.add(name, "time node level", "K", func(step, point, level int) float64 {
			mean := 15 + 9*w[point]*math.Cos(float64(step+level)/9)
			return max(mean+sign*max(swing[point], 0.001), 9)
		})
	}
}

func TestPairsStayInOrder(t *testing.T) {
	eachTrial(t, func(r *trial) {
		r.addExtremes()
		r.add("late_max", "time node level", "K", func(step, point, level int) float64 {
			if isLast(step, point) {
				return 1
			}

			return r.before["t_max"][(step*trialPoints+point)*trialLevels+level] + 0.001
		})
		r.run("")
		r.expect("t_mean", "order", true)
		r.expect("late_max", "order", false)
		r.holds("t_mean", "the order", func(i int, _, y float64) bool {
			return r.after["t_min"][i] <= y && y <= r.after["t_max"][i]
		})
	})
}

func TestAMeanSquareIsWarnedOf(t *testing.T) {
	eachTrial(t, func(r *trial) {
		w := r.waves()
		mean := func(step, point, _ int) float64 { return w[point] * float64(1+step%3) }
		r.add("u", "time node", "m/s", mean)
		r.add("uu", "time node", "m2/s2", func(step, point, _ int) float64 {
			return math.Pow(mean(step, point, 0), 2) + 1e-4
		})
		if r.run(""); !strings.Contains(r.warnings, "uu is at least the square of u") {
			r.Error(r.warnings)
		}
	})
}

func TestNoPartIsSwamped(t *testing.T) {
	for seed := range 2 {
		r := newTrial(t, seed, "rel: 1e-3")
		w := r.waves()
		r.add("ice", "time node level", "kg", func(step, point, level int) float64 {
			if isLast(step, point) {
				return 7e4 + float64(level)
			}

			return max(w[point]-0.7, 0) * float64(1+step%2)
		})
		sizes := []float64{1e-2, 1e-4, 1e8, 1e-7, 1}
		r.add("q", "time node kind", "kg/kg", func(step, point, level int) float64 {
			return sizes[level] * (2 + w[point]*math.Cos(float64(step)))
		})
		r.run("")
		r.expect("ice", "runaways: 5", true)
		r.expect("q", "slices: along kind", true)
		r.holds("ice", "its own range", func(_ int, x, y float64) bool {
			return x == y || x < 1 && math.Abs(x-y) < 1e-3
		})
		r.holds("q", "its slice's range", func(i int, x, y float64) bool {
			return math.Abs(x-y) <= 2.001e-3*sizes[i%trialLevels]
		})
	}
}

func TestAnOptionOutweighsAFact(t *testing.T) {
	for option, facts := range map[string][]string{
		"conserve": {"side of -bathymetry", "never exceeds"},
		"monotone": {"side of -bathymetry"},
	} {
		r := newTrial(t, 0, "rel: 1e-3")
		r.addFlood()
		r.addExtremes()
		r.run(option + ": true")
		r.expect("water_level", "base", false)
		for _, fact := range append(facts, "kept with "+option) {
			if !strings.Contains(r.warnings, fact) {
				t.Errorf("with %s, nothing is said of %q: %s", option, fact, r.warnings)
			}
		}
	}
}

func TestAConfigSteersTheSearch(t *testing.T) {
	r := newTrial(t, 0, "abs: 0.05")
	r.addFlood()
	r.addExtremes()
	r.run("facts: no\nvariables: {t_min: {sum: level}, t_max: {facts: yes}}")
	r.expect("water_level", "e", false)
	r.expect("t_max", "extremes", true)
	r.keepsSums("t_min", 0.05)

	for rule, phrase := range map[string]string{
		"{base: bed}":   "bed, is not in the file",
		"{base: faces}": "must be exact floats",
		"{sum: depth}":  "one of time, node, level",
	} {
		if err := r.compress("variables: {t_min: " + rule + "}"); err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%s: %v", rule, err)
		}
	}
}
