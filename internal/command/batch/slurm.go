package batch

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
)

func environmentNumber(name string, otherwise int) int {
	if n, err := strconv.Atoi(os.Getenv(name)); err == nil {
		return n
	}
	return otherwise
}

// slurmShard numbers the tasks of an array, of an srun step, or of steps within an array.
func slurmShard() (Shard, error) {
	id := environmentNumber("SLURM_ARRAY_TASK_ID", -1)
	if id < 0 && environmentNumber("SLURM_PROCID", -1) < 0 {
		return Shard{}, errors.New("it needs a Slurm array job or an srun task; outside one, write I/N")
	}
	task := stepShard()
	if id < 0 {
		return task, nil
	}
	array, err := arrayShard(id)
	// A task's shard is a part of its array task's, so a task that takes all of that in doubt misses nothing.
	return Shard{array.Index + task.Index*array.Count, array.Count * task.Count}, err
}

func stepShard() Shard {
	rank := environmentNumber("SLURM_PROCID", -1)
	tasks := environmentNumber("SLURM_STEP_NUM_TASKS", environmentNumber("SLURM_NTASKS", 1))
	if !inStep() || rank < 0 || rank >= tasks {
		return Shard{0, 1}
	}
	return Shard{rank, tasks}
}

func arrayShard(id int) (Shard, error) {
	first := environmentNumber("SLURM_ARRAY_TASK_MIN", 0)
	last := environmentNumber("SLURM_ARRAY_TASK_MAX", -1)
	stride := max(environmentNumber("SLURM_ARRAY_TASK_STEP", 1), 1)
	evenCount := (last-first)/stride + 1
	count := environmentNumber("SLURM_ARRAY_TASK_COUNT", evenCount)
	switch {
	case count < 1 || id < first || last >= 0 && count != evenCount:
		return Shard{}, errors.New("it needs an evenly spaced array; " +
			"for single tasks, write $SLURM_ARRAY_TASK_ID/N with the first array's N")
	case stride == 1:
		return Shard{id % count, count}, nil // the one that ID/N names
	}
	return Shard{(id - first) / stride % count, count}, nil
}

// inStep reports whether this process is a task of an srun step.
//
// A batch script has a rank and a task count too, but runs only once. If it was submitted from within a step, it has
// even inherited that step's variables.
func inStep() bool {
	if step := startingStep(); step != "" {
		return step != "batch"
	}
	hasStep := os.Getenv("SLURM_STEP_ID") != "" || os.Getenv("SLURM_STEP_NUM_TASKS") != ""
	if !hasStep {
		return os.Getenv("SLURM_JOB_ID") == ""
	}
	hasSiblings := environmentNumber("SLURM_PROCID", 0) > 0 || strings.Contains(os.Getenv("SLURM_GTIDS"), ",")
	return hasSiblings || os.Getenv("ENVIRONMENT") != "BATCH"
}

var (
	parentLine = regexp.MustCompile(`(?m)^PPid:\s*(\d+)`)
	stepTitle  = regexp.MustCompile(`^slurmstepd: \[(\d+)\.(\w+)`)
)

// startingStep returns the step of this job whose daemon is an ancestor of this process, or "" if none can be seen.
func startingStep() string {
	job := os.Getenv("SLURM_JOB_ID")
	if job == "" {
		return ""
	}
	for pid := os.Getppid(); pid > 1; {
		title, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid))
		if match := stepTitle.FindSubmatch(title); match != nil && string(match[1]) == job {
			return string(match[2])
		}
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
		match := parentLine.FindSubmatch(status)
		if match == nil {
			break
		}
		pid, _ = strconv.Atoi(string(match[1]))
	}
	return ""
}
