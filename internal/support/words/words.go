// Package words puts names into messages, and finds the name that was probably meant.
package words

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Suggest returns a question that offers the candidate most like a word, or some other advice if none is like it.
// The word may be a pattern with stars.
func Suggest(word string, candidates []string, otherwise string) string {
	const perEdit = 3 // letters
	distance, letters := Distance, word
	if strings.Contains(word, "*") {
		distance, letters = distanceWithin, strings.ReplaceAll(word, "*", "")
	}

	best, least := "", max(len(letters)/perEdit, 2)+1
	for _, candidate := range candidates {
		if d := distance(letters, candidate); d < least {
			best, least = candidate, d
		}
	}

	if best == "" {
		return otherwise
	}

	return fmt.Sprintf("did you mean %q?", best)
}

// distanceWithin is the least distance from a word to any stretch of a name.
func distanceWithin(word, name string) int {
	least := Distance(word, name)
	for start := 0; start+len(word) <= len(name); start++ {
		least = min(least, Distance(word, name[start:start+len(word)]))
	}

	return least
}

// Distance says how unlike a name a word is, in any case.
func Distance(word, name string) int {
	word, name = strings.ToLower(word), strings.ToLower(name)
	if len(word) > 2 && strings.Contains(name, word) {
		return min(edits(word, name), 2) // models give their names long prefixes, which people leave out
	}
	return edits(word, name)
}

// edits is the number of letters to add, drop or change to turn the start of one word into that of another.
func edits(a, b string) int {
	const longest = 256
	a = a[:min(len(a), longest)]
	b = b[:min(len(b), longest)]
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			above := row[j+1]
			row[j+1] = min(diagonal, row[j]+1, above+1)
			diagonal = above
		}
	}
	return row[len(b)]
}

// Some lists the first few of some names, and counts the rest.
func Some(names []string) string {
	const most = 3
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// Numbers lists some values, as briefly as their precision allows.
func Numbers(values []float64) string {
	var texts []string
	for _, x := range values {
		bits := 64
		if float64(float32(x)) == x {
			bits = 32
		}
		texts = append(texts, strconv.FormatFloat(x, 'g', -1, bits))
	}
	return strings.Join(texts, ", ")
}

// Capital returns a name with its first letter in upper case.
func Capital(name string) string { return withFirst(name, strings.ToUpper) }

// Small is the inverse of Capital.
func Small(name string) string { return withFirst(name, strings.ToLower) }

func withFirst(name string, change func(string) string) string {
	_, size := utf8.DecodeRuneInString(name)
	return change(name[:size]) + name[size:]
}
