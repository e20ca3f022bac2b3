package batch

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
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
		return Shard{}, fmt.Errorf("%q is not a shard; write I/N with I from 0 to N-1 (or 1 to N), or slurm", text)
	}
	return Shard{index % count, count}, nil
}

func environmentNumber(name string, otherwise int) int {
	if n, err := strconv.Atoi(os.Getenv(name)); err == nil {
		return n
	}
	return otherwise
}

// slurmShard numbers the tasks of an array, of an srun step, or of steps within an array.
func slurmShard() (Shard, error) {
	rank, tasks := environmentNumber("SLURM_PROCID", -1), environmentNumber("SLURM_STEP_NUM_TASKS", environmentNumber("SLURM_NTASKS", 1))
	// A batch script has a rank and a task count too, but runs only once.
	inScript := os.Getenv("SLURM_JOB_ID") != "" && os.Getenv("SLURM_STEP_ID") == "" && os.Getenv("SLURM_STEP_NUM_TASKS") == ""
	id := environmentNumber("SLURM_ARRAY_TASK_ID", -1)
	if id < 0 && rank < 0 {
		return Shard{}, errors.New("--shard slurm needs a Slurm array job or an srun task; outside one, use --shard I/N")
	}
	if inScript || rank < 0 || rank >= tasks {
		rank, tasks = 0, 1
	}
	if id < 0 {
		return Shard{rank, tasks}, nil
	}
	first, stride := environmentNumber("SLURM_ARRAY_TASK_MIN", 0), max(environmentNumber("SLURM_ARRAY_TASK_STEP", 1), 1)
	last := environmentNumber("SLURM_ARRAY_TASK_MAX", -1)
	count := environmentNumber("SLURM_ARRAY_TASK_COUNT", (last-first)/stride+1)
	if count < 1 || id < first || last >= 0 && (last-first)/stride+1 != count {
		return Shard{}, errors.New("--shard slurm needs an evenly spaced array; for single tasks, use --shard $SLURM_ARRAY_TASK_ID/N with the first array's N")
	}
	// Where the ids are consecutive, a task's shard is the one that ID/N names.
	index := map[bool]int{true: id, false: (id - first) / stride}[stride == 1] % count
	return Shard{index + rank*count, count * tasks}, nil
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
