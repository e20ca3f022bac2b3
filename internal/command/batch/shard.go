package batch

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"slices"
	"strconv"
	"strings"
)

// Shard is one of Count disjoint parts of a batch. The zero value is all of it.
type Shard struct{ Index, Count int }

// ParseShard reads I/N or "slurm". Shard N is shard 0, so that tasks may count from either 0 or 1.
func ParseShard(text string) (Shard, error) {
	if text == "slurm" {
		return slurmShard()
	}
	before, after, _ := strings.Cut(text, "/")
	index, errIndex := strconv.Atoi(before)
	count, errCount := strconv.Atoi(after)
	if errIndex != nil || errCount != nil || count < 1 || index < 0 || index > count {
		return Shard{}, errors.New("that is not a shard; write I/N with I from 0 to N-1 (or 1 to N), or slurm")
	}
	return Shard{index % count, count}, nil
}

// Of returns the shard's inputs. A file's shard follows from the end of its path alone, so nothing that
// happens to other files moves it, nor does the way that the path was spelt.
func (s Shard) Of(inputs []Input) []Input {
	if s.Count <= 1 {
		return inputs
	}
	return slices.DeleteFunc(slices.Clone(inputs), func(input Input) bool {
		parts := strings.Split(input.resolved, "/")
		sum := sha256.Sum256([]byte(strings.Join(parts[max(len(parts)-3, 0):], "/")))
		return binary.BigEndian.Uint64(sum[:])%uint64(s.Count) != uint64(s.Index)
	})
}
