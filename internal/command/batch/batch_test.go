package batch

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func setSlurm(t *testing.T, settings string) {
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "SLURM_") {
			t.Setenv(name, "")
		}
	}
	t.Setenv("ENVIRONMENT", "BATCH")
	for setting := range strings.FieldsSeq(settings) {
		name, value, _ := strings.Cut(setting, "=")
		t.Setenv("SLURM_"+strings.Replace(name, "A_", "ARRAY_TASK_", 1), value)
	}
}

func TestSlurmTasksKnowTheirShards(t *testing.T) {
	for settings, want := range map[string]Shard{
		"A_ID=2 A_MIN=0 A_MAX=3 A_COUNT=4":                                      {2, 4},
		"A_ID=4 A_MIN=1 A_MAX=4 A_COUNT=4":                                      {0, 4},
		"A_ID=20 A_MIN=10 A_MAX=30 A_STEP=10 A_COUNT=3":                         {1, 3},
		"JOB_ID=1 STEP_ID=0 PROCID=3 STEP_NUM_TASKS=8":                          {3, 8},
		"JOB_ID=1 PROCID=0 NTASKS=8":                                            {0, 1},
		"A_ID=1 A_MAX=1 A_COUNT=2 JOB_ID=1 STEP_ID=0 PROCID=2 STEP_NUM_TASKS=3": {5, 6},
		"A_ID=1 A_MAX=1 A_COUNT=2 JOB_ID=1 STEP_ID=0 PROCID=0 STEP_NUM_TASKS=3": {1, 2}, // inherited
		"JOB_ID=1 STEP_ID=0 PROCID=0 STEP_NUM_TASKS=2 GTIDS=0,1":                {0, 2},
		"A_ID=5 A_MIN=1 A_MAX=7 A_COUNT=3":                                      {},
		"":                                                                      {},
	} {
		setSlurm(t, settings)
		if got, err := ParseShard("slurm"); got != want || (err != nil) != (want == Shard{}) {
			t.Errorf("%s: %v, %v", settings, got, err)
		}
	}
}

func TestDefaultsKeepToTheAllocation(t *testing.T) {
	setSlurm(t, "CPUS_PER_TASK=1 MEM_PER_CPU=400")
	if Cores() != 1 || Memory() != 300<<20 {
		t.Errorf("%d cores and %d bytes", Cores(), Memory())
	}
	mount := t.TempDir()
	for path, limit := range map[string]string{
		"job/memory.max": "5000\n", "job/step/memory.max": "max\n", "memory/old/memory.limit_in_bytes": "3000",
	} {
		_ = os.MkdirAll(filepath.Dir(filepath.Join(mount, path)), 0o755)
		_ = os.WriteFile(filepath.Join(mount, path), []byte(limit), 0o644)
	}
	now, old := cgroupMemory(mount, "0::/job/step\n"), cgroupMemory(mount, "5:cpu:/job\n4:memory:/old\n")
	if now != 5000 || old != 3000 {
		t.Errorf("the limits are %d and %d", now, old)
	}
}

func TestSizesAndLists(t *testing.T) {
	for text, want := range map[string]int64{
		"512M": 512 << 20, "1.5 GiB": 3 << 29, "2gb": 2 << 30, "2097152": 2 << 20, "100": 0, "-1G": 0,
	} {
		if got, _ := ParseSize(text); got != want {
			t.Errorf("%s is %d", text, got)
		}
	}
	for _, text := range []string{
		"a b\nc\n", "a b\x00c\x00", "\ufeffa b\r\n\r\nc", "\xff\xfea\x00 \x00b\x00\n\x00c\x00",
	} {
		if got := ParseList([]byte(text)); !slices.Equal(got, []string{"a b", "c"}) {
			t.Errorf("%q lists %q", text, got)
		}
	}
}
