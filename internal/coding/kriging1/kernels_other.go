//go:build !amd64 || purego

package kriging1

import "meshz/internal/coding/entropy"

var gather = gatherGo

func decodeRun(*column, int, *entropy.Tables, *entropy.Decoder, *entropy.BitReader) int { return 0 }
