package batch

import (
	"fmt"
	"math"
	"os"
	"path"
	"regexp"
	"runtime"
	"strconv"
	"strings"
)

// Cores returns how many cores this process may use. Go's default already follows affinity and cgroups,
// but Slurm does not always enforce what it allocates.
func Cores() int {
	cores := runtime.GOMAXPROCS(0)
	shareOfNode := environmentNumber("SLURM_CPUS_ON_NODE", 0) / tasksHere()
	if allotted := environmentNumber("SLURM_CPUS_PER_TASK", shareOfNode); allotted > 0 {
		return min(cores, allotted)
	}
	return cores
}

// tasksHere returns how many tasks of an srun step share this node, at most.
func tasksHere() int {
	if !inStep() {
		return 1
	}
	tasks := environmentNumber("SLURM_STEP_NUM_TASKS", 1)
	nodes := max(environmentNumber("SLURM_STEP_NUM_NODES", 1), 1)
	return max((tasks+nodes-1)/nodes, 1)
}

var totalMemory = regexp.MustCompile(`MemTotal:\s*(\d+) kB`)

// Memory returns how many bytes this process may use: three quarters of the least that the machine,
// its cgroup and Slurm allow.
func Memory() int64 {
	least := int64(8 << 30) // where the system does not say
	if info, err := os.ReadFile("/proc/meminfo"); err == nil {
		if match := totalMemory.FindSubmatch(info); match != nil {
			kilobytes, _ := strconv.ParseInt(string(match[1]), 10, 64)
			least = kilobytes << 10
		}
	}
	groups, _ := os.ReadFile("/proc/self/cgroup")
	least = min(least, cgroupMemory("/sys/fs/cgroup", string(groups))) / int64(tasksHere())
	shareOfNode := environmentNumber("SLURM_MEM_PER_NODE", 0) / tasksHere()
	ofCores := environmentNumber("SLURM_MEM_PER_CPU", 0) * Cores()
	for _, megabytes := range []int{shareOfNode, ofCores} {
		if megabytes > 0 {
			least = min(least, int64(megabytes)<<20)
		}
	}
	return least / 4 * 3
}

// cgroupMemory returns the tightest limit on the groups listed, or on any above them.
func cgroupMemory(mount, groups string) int64 {
	least := int64(math.MaxInt64)
	for line := range strings.Lines(groups) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			for _, name := range []string{"memory.max", "memory.limit_in_bytes"} {
				text, _ := os.ReadFile(path.Join(mount, fields[1], group, name))
				if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
					least = min(least, limit)
				}
			}
			if group == "/" {
				break
			}
		}
	}
	return least
}

var sizeText = regexp.MustCompile(`^(\d+(?:\.\d+)?) ?([kmgt]?)(?:i?b)?$`)

// ParseSize reads a number of bytes such as 512M or 4GiB. Units are powers of 1024.
func ParseSize(text string) (int64, error) {
	if match := sizeText.FindStringSubmatch(strings.ToLower(text)); match != nil {
		number, _ := strconv.ParseFloat(match[1], 64)
		if bytes := math.Ldexp(number, 10*strings.Index(" kmgt", match[2])); bytes >= 1<<20 && bytes < 1<<60 {
			return int64(bytes), nil
		}
	}
	return 0, fmt.Errorf("%q is not a size of 1M or more; write one such as 512M or 4G", text)
}
