// Package pattern has regular expressions that are compiled when first used.
// Compiling them all at the start would be a tenth of the time that a small file takes.
package pattern

import (
	"regexp"
	"sync"
)

// Pattern returns its compiled expression.
type Pattern func() *regexp.Regexp

// New takes an expression that must be valid.
func New(expression string) Pattern {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// MatchString reports whether some text has a match.
func (p Pattern) MatchString(text string) bool { return p().MatchString(text) }
