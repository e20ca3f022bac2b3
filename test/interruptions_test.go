package test

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// paused is a run of meshz that waits at a step, so that a test need not race it.
type paused struct {
	*exec.Cmd
	// step is empty where the run has ended without reaching it.
	step   string
	input  io.Closer
	stderr bytes.Buffer
}

// startUntil runs a command line up to the step with some name or number.
func (f *folder) startUntil(step, line string) *paused {
	f.Helper()
	p := &paused{Cmd: f.with("MESHZ_WAIT_AT=" + step).command(append([]string{f.faulty()}, strings.Fields(line)...)...)}
	p.Stderr = &p.stderr
	input, err := p.StdinPipe()
	f.must(err)
	output, err := p.StdoutPipe()
	f.must(err)
	f.must(p.Start())
	p.input = input
	first, _ := bufio.NewReader(output).ReadString('\n')
	if reached, isWaiting := strings.CutPrefix(first, "waiting at "); isWaiting {
		p.step = strings.TrimSpace(reached)
	}
	return p
}

func (p *paused) finish() outcome {
	_ = p.input.Close()
	return p.wait()
}

func (p *paused) wait() outcome {
	_ = p.Wait() // the status says it
	return outcome{stderr: p.stderr.String(), status: p.ProcessState.ExitCode()}
}

func TestAKillAtEveryStep(t *testing.T) {
	for _, container := range []string{"CDF-2", "NetCDF-4"} {
		t.Run(container, func(t *testing.T) {
			f := newFolder(t)
			f.sample("a.nc", "--cells", "300", "--format", container)
			if !exhaustive {
				f.run("ncks", "-O", "-h", "-v", "ssh,temperature,latCell,lonCell", "a.nc", "a.nc")
			}
			f.killAtEveryStep("compress --rel 1e-3 --threads 1 --in-place a.nc")
			f.killAtEveryStep("restore --threads 1 --in-place a.nc")
		})
	}
}

func (f *folder) killAtEveryStep(line string) {
	before := f.read("a.nc")
	f.meshz(line)
	after := f.read("a.nc")
	var steps []string
	for {
		f.write("a.nc", before)
		run := f.startUntil(strconv.Itoa(len(steps)+1), line)
		if run.step == "" {
			run.finish()
			break
		}
		steps = append(steps, run.step)
		f.must(run.Process.Kill())
		run.wait()
		want := before
		if slices.Contains(steps, "renamed") {
			want = after
		}
		if !bytes.Equal(f.read("a.nc"), want) {
			f.Fatalf("a kill after %v left other contents", steps)
		}
		f.meshz(line)
		if litter, _ := filepath.Glob(f.path(".meshz*")); litter != nil || !bytes.Equal(f.read("a.nc"), after) {
			f.Fatalf("after a kill after %v, running again did not finish, or left %v", steps, litter)
		}
	}
	for _, step := range []string{"lock", "claimed", "create", "values", "close", "rename", "renamed", "release"} {
		if !slices.Contains(steps, step) {
			f.Errorf("no kill came at %s, but at %v", step, steps)
		}
	}
}

func TestSignalsAndChangesLeaveTheOriginal(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	f.copy("a.nc", "kept.nc")
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		run := f.startUntil("close", inPlace+"a.nc")
		f.must(run.Process.Signal(signal))
		if o := run.wait(); o.status != 1 || !strings.Contains(o.stderr, "stopped by a signal") {
			t.Errorf("%v: %+v", signal, o)
		}
		f.sameBytes("a.nc", "kept.nc")
		f.noLitter()
	}

	run := f.startUntil("commit", inPlace+"a.nc")
	f.run("sh", "-c", "echo more | tee -a a.nc >> kept.nc")
	if o := run.finish(); o.status != 1 || !strings.Contains(o.stderr, "changed during conversion") {
		t.Errorf("%+v", o)
	}
	f.sameBytes("a.nc", "kept.nc")
	f.noLitter()
}

func TestOnlyTheFileThatWasReadIsReplaced(t *testing.T) {
	f := newFolder(t)
	f.must(os.Mkdir(f.path("real"), 0o755))
	f.sample("real/a.nc")
	f.run("ln", "-s", "real/a.nc", "name.nc")
	run := f.startUntil("commit", inPlace+"name.nc")
	// The name still leads to the file that was read, but another now stands where that was.
	f.run("sh", "-ec", "mv real/a.nc real/moved.nc; echo other > real/a.nc; ln -sf real/moved.nc name.nc")
	if o := run.finish(); o.status != 1 || string(f.read("real/a.nc")) != "other\n" {
		t.Errorf("%+v", o)
	}
}

func TestTheCheckFindsLinksOnTheDisk(t *testing.T) {
	for _, flags := range []string{"history.nc", "--compact whole.nc"} {
		t.Run(flags, func(t *testing.T) {
			f := newFolder(t)
			f.sample("whole.nc")
			f.split("whole.nc", "history.nc", "mesh.nc")
			f.copy("mesh.nc", "elsewhere/mesh.nc")
			name := strings.TrimPrefix(flags, "--compact ")
			f.copy(name, "kept.nc")
			run := f.with("MESHZ_MESH_PATH=elsewhere").startUntil("close", inPlace+"--link-mesh --mesh mesh.nc "+flags)
			f.sample("mesh.nc", "-f", "--seed", "2")
			if o := run.finish(); o.status != 1 || !strings.Contains(o.stderr, "failed its check") {
				t.Errorf("%+v", o)
			}
			f.sameBytes(name, "kept.nc")
		})
	}
}
