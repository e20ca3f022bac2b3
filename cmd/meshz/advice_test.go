package main

import (
	"testing"

	"meshz/internal/support/problem"
)

func TestEveryRemedyHasWords(t *testing.T) {
	for remedy := range problem.Remedies {
		if advice[remedy] == "" {
			t.Errorf("remedy %d has none", remedy)
		}
	}
}
