package words

import (
	"regexp"
	"sync"
)

// Pattern is a regular expression that is compiled when it is first used.
// Compiling them all at the start would be a tenth of the time that a small file takes.
type Pattern func() *regexp.Regexp

// NewPattern takes an expression that must be valid.
func NewPattern(expression string) Pattern {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// MatchString reports whether some text has a match.
func (p Pattern) MatchString(text string) bool { return p().MatchString(text) }
