package test

import (
	"bufio"
	"bytes"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"meshz/internal/command/session"
)

// archive fills a folder with copies of a tiny history file, whose mesh is mesh.nc.
func (f *folder) archive(name string, files int) {
	if _, err := os.Stat(f.path("history.nc")); err != nil {
		f.sample("whole.nc", "--cells", "100")
		f.split("whole.nc", "history.nc", "mesh.nc")
	}
	for i := range files {
		f.copy("history.nc", fmt.Sprintf("%s/year %d/\"%d\".nc", name, i/100, i))
	}
}

func (f *folder) byStatus(output string) map[session.Status][]string {
	files := map[session.Status][]string{}
	for _, result := range decodeLines[session.Result](f, output) {
		files[result.Status] = append(files[result.Status], result.File)
	}
	return files
}

const compressArchive = "compress --rel 1e-3 --mesh mesh.nc --link-mesh --in-place --recursive --json --jobs 2 "

func TestAThousandFilesWithSomeBad(t *testing.T) {
	f := newFolder(t)
	f.archive("few", 100)
	f.archive("many", 1000)
	bad := []string{"many/cut.nc", "many/empty.nc", "many/text.nc"}
	for i, data := range [][]byte{f.read("history.nc")[:2000], nil, []byte("text")} {
		f.write(bad[i], data)
	}
	f.write("many/notes.txt", []byte("not data"))
	few := f.measured(0, compressArchive+"few")
	many := f.measured(1, compressArchive+"many")
	files := f.byStatus(many.stdout)
	slices.Sort(files[session.Failed])
	if len(files[session.Compressed]) != 1000 || !slices.Equal(files[session.Failed], bad) ||
		!strings.Contains(many.stderr, "1003 files, 1000 compressed, 3 failed") {
		t.Errorf("%d compressed, and %v failed: %s", len(files[session.Compressed]), files[session.Failed], many.stderr)
	}
	if many.peakBytes > few.peakBytes+24<<20 {
		t.Errorf("memory grew from %d to %d bytes", few.peakBytes, many.peakBytes)
	}
	again := f.byStatus(f.meshz(compressArchive + "--exclude=[cet]*.nc many"))
	if len(again[session.Skipped]) != 1000 || len(again) != 1 {
		t.Errorf("running again gave %v", slices.Collect(maps.Keys(again)))
	}
	f.expect(0, says("100 ok"), words("verify -r few")...)
	f.noLitter()
}

func TestTwoRunsAtOnceConvertEachFileOnce(t *testing.T) {
	f := newFolder(t)
	f.archive("many", 1000)
	var outcomes [2]outcome
	var runs sync.WaitGroup
	for i := range outcomes {
		runs.Go(func() { outcomes[i] = f.try(words(compressArchive + "many")...) })
	}
	runs.Wait()
	first := f.byStatus(outcomes[0].stdout)[session.Compressed]
	second := f.byStatus(outcomes[1].stdout)[session.Compressed]
	all := slices.Sorted(slices.Values(slices.Concat(first, second)))
	if len(all) != 1000 || len(slices.Compact(all)) != 1000 || outcomes[0].status+outcomes[1].status != 0 {
		t.Errorf("the runs converted %d and %d: %s%s", len(first), len(second), outcomes[0].stderr, outcomes[1].stderr)
	}
	f.noLitter()
}

func TestARunWaitsForAFileThatAnotherHolds(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	first := f.startUntil("commit", inPlace+"a.nc")
	second := f.command(words(inPlace + "a.nc")...)
	var results bytes.Buffer
	second.Stdout = &results
	messages, err := second.StderrPipe()
	f.must(err)
	f.must(second.Start())
	if line, _ := bufio.NewReader(messages).ReadString('\n'); !strings.Contains(line, "waiting for another run") {
		t.Errorf("the second run says %q", line)
	}
	if o := first.finish(); o.status != 0 {
		t.Errorf("%+v", o)
	}
	if err := second.Wait(); err != nil || !strings.Contains(results.String(), "already compressed") {
		t.Errorf("%v: %s", err, &results)
	}
	f.noLitter()
}

func TestShardsSplitABatchWhateverHasBeenDone(t *testing.T) {
	f := newFolder(t)
	f.archive("many", 30)
	f.copy("mesh.nc", "many/mesh.nc")
	const line = "compress --rel 1e-3 --mesh many/mesh.nc --link-mesh --in-place -r --json many --shard "
	array := f.with("SLURM_ARRAY_TASK_MIN=1", "SLURM_ARRAY_TASK_MAX=3", "SLURM_ARRAY_TASK_COUNT=3")
	total := 0
	for task := 1; task <= 3; task++ {
		done := f.byStatus(f.meshz(fmt.Sprint(line, task, "/3")))
		again := f.byStatus(array.with(fmt.Sprint("SLURM_ARRAY_TASK_ID=", task)).meshz(line + "slurm"))
		slices.Sort(done[session.Compressed])
		total += len(done[session.Compressed])
		if len(done) != 1 ||
			!slices.Equal(done[session.Compressed], slices.Sorted(slices.Values(again[session.Skipped]))) {
			t.Errorf("task %d had %v, and then %v", task, done, again)
		}
	}
	if total != 31 {
		t.Errorf("%d files were converted", total)
	}
	// The mesh was compressed among the files that link to it.
	f.expect(0, says("31 restored"), words("restore --in-place -r many")...)
}

func TestOutputFoldersAndLists(t *testing.T) {
	f := newFolder(t)
	f.archive("in", 3)
	const line = "compress --rel 1e-3 --mesh mesh.nc -o in/out -r in"
	f.expect(0, says("3 compressed"), words(line)...)
	f.expect(0, says("3 files, 3 skipped"), words(line)...)
	f.expect(0, says("3 ok"), words("verify -r --original in in/out")...)
	f.expect(0, says("1 file,"), words("verify -r --include *1*.nc in/out")...)
	f.write("list", []byte("\ufeffin/out/year 0/\"0\".nc\r\n\r\nmissing.nc\r\n"))
	f.expect(1, says("1 restored, 1 failed", "missing.nc"), words("restore --files-from list -o back")...)
	f.run("check.py", "history.nc", `back/"0".nc`)
	f.expect(2, says("would both be written"), words("restore -o back", `in/out/year 0/"0".nc`, `in/year 0/"0".nc`)...)
}
