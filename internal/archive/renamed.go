package archive

import (
	"cmp"
	"iter"
	"path"
	"slices"

	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/mesh/geometry"
	"meshz/internal/support/words"
)

// mostGuesses limits the search for arrays that were deleted and not renamed.
const mostGuesses = 4096

// renamings yields the recipe with other datasets for those that a file no longer has, the likeliest first.
// Only the mesh's hash can tell which is right.
func renamings(file *store.File, recipe *geometry.Recipe) iter.Seq[*geometry.Recipe] {
	var missing []string
	var candidates [][]string
	for _, name := range recipe.Paths() {
		if file.Find(name) == nil && !slices.Contains(missing, name) {
			missing = append(missing, name)
			candidates = append(candidates, standIns(file, recipe, name))
		}
	}
	return func(yield func(*geometry.Recipe) bool) {
		guesses := 0
		for choice := range choices(candidates) {
			names := map[string]string{}
			for i, name := range missing {
				names[name] = choice[i]
			}
			guesses++
			if guesses > mostGuesses || !yield(recipe.Renamed(names)) {
				return
			}
		}
	}
}

// standIns lists the datasets that a missing one may have become, those with the most like names first.
func standIns(file *store.File, recipe *geometry.Recipe, missing string) (paths []string) {
	length := recipe.LengthOf(missing)
	for _, o := range file.Root.Datasets() {
		usable := o.IsVariable() && o.Type.Numeric() && !o.Storage.HasFilter(store.MeshzFilter)
		fits := o.Space.Len() == length || length == 0 && o.Space.Len() > 1
		if usable && fits && !slices.Contains(recipe.Paths(), o.Path) {
			paths = append(paths, o.Path)
		}
	}
	isCoordinate := slices.Contains(recipe.CoordinatePaths(), missing)
	unlikeness := func(candidate string) int {
		const otherClass = 1000
		old, name := path.Base(missing), path.Base(candidate)
		distance := min(words.Distance(old, name), words.Distance(name, old))
		if isFloat := file.At(candidate).Type.Class == tree.Float; isFloat != isCoordinate {
			distance += otherClass
		}
		return distance
	}
	slices.SortStableFunc(paths, func(a, b string) int { return cmp.Compare(unlikeness(a), unlikeness(b)) })
	return paths
}

// choices yields every way to take one item from each list, in order of the sum of their places.
func choices(lists [][]string) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		mostSum := 0
		for _, list := range lists {
			if len(list) == 0 {
				return
			}
			mostSum += len(list) - 1
		}
		for sum := 0; sum <= mostSum && len(lists) > 0; sum++ {
			if !choose(lists, sum, nil, yield) {
				return
			}
		}
	}
}

func choose(lists [][]string, sum int, chosen []string, yield func([]string) bool) (more bool) {
	if len(lists) == 0 {
		return sum > 0 || yield(chosen)
	}
	for place, item := range lists[0][:min(sum+1, len(lists[0]))] {
		if !slices.Contains(chosen, item) && !choose(lists[1:], sum-place, append(chosen, item), yield) {
			return false
		}
	}
	return true
}
