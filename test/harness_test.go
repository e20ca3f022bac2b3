// Package test runs the installed program as users do, beside the real tools that they use it with.
// scripts/test.sh installs those tools. The tests themselves install nothing, and each is skipped if it lacks one.
package test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"meshz/internal/command/session"
)

// root is the project's folder, and prefix is where it is installed for the tests.
var root, prefix string

// By default the tests use Debian's tools, and a meshz that they build. scripts/test-today.sh gives them others.
var (
	python    = cmp.Or(os.Getenv("MESHZ_TEST_PYTHON"), "/usr/bin/python3")
	toolsPath = cmp.Or(os.Getenv("MESHZ_TEST_PATH"), "/usr/bin:/bin")
	installed = os.Getenv("MESHZ_TEST_INSTALL")
)

func TestMain(m *testing.M) { os.Exit(installAndRun(m)) }

func installAndRun(m *testing.M) int {
	var err error
	root, _ = filepath.Abs("..")
	_ = os.Setenv("MESHZ_INSTALL_NOTHING", "1")
	if err := findMissingTools(); err != nil {
		fmt.Println(err)
		return 1
	}
	prefix, err = os.MkdirTemp("", "meshz-test")
	if err != nil {
		fmt.Println(err)
		return 1
	}
	defer os.RemoveAll(prefix)
	install := exec.Command(filepath.Join(root, "scripts/install.sh"), prefix)
	if installed != "" {
		install = exec.Command("cp", "-R", installed+"/.", prefix)
	}
	if output, err := install.CombinedOutput(); err != nil {
		fmt.Printf("%s%v\n", output, err)
		return 1
	}
	if os.Getenv("MESHZ_TEST_PATH") != "" {
		_ = os.Setenv("PATH", toolsPath+":"+os.Getenv("PATH"))
	}
	_ = os.Chmod(prefix, 0o755) // one test runs as another user
	return m.Run()
}

// faultyProgram builds the meshz that a test can put faults into, or have wait. See internal/file/fault.
var faultyProgram = sync.OnceValues(func() (string, error) {
	path := filepath.Join(prefix, "faulty")
	build := exec.Command("go", "-C", root, "build", "-buildmode=pie", "-tags", "faults", "-o", path, "./cmd/meshz")
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, output)
	}
	return path, nil
})

func (f *folder) faulty() string {
	path, err := faultyProgram()
	f.must(err)
	return path
}

var exhaustive = os.Getenv("MESHZ_LONG_TESTS") != ""

// long skips a test that takes a minute or more, unless it is asked for.
func long(t *testing.T) {
	if !exhaustive {
		t.Skip("set MESHZ_LONG_TESTS=1 to run this")
	}
}

// trials picks how often a random test runs.
func trials(usual, inLongTests int) int {
	if exhaustive {
		return inLongTests
	}
	return usual
}

// folder is a test's own folder, in which it runs programs.
type folder struct {
	*testing.T
	dir string
	env []string
}

func newFolder(t *testing.T) *folder {
	t.Parallel()
	path := "PATH=" + filepath.Join(prefix, "bin") + ":" + os.Getenv("PATH")
	return &folder{t, t.TempDir(), []string{path, "HDF5_PLUGIN_PATH=/nonexistent", "PYTHONDONTWRITEBYTECODE=1"}}
}

// with returns the same folder with more environment variables.
func (f *folder) with(env ...string) *folder { return &folder{f.T, f.dir, slices.Concat(f.env, env)} }

func (f *folder) path(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(f.dir, name)
}

func (f *folder) command(args ...string) *exec.Cmd {
	switch {
	case args[0] == "meshz":
		args = append([]string{filepath.Join(prefix, "bin/meshz")}, args[1:]...)
	case strings.HasSuffix(args[0], ".py"):
		args = append([]string{python, filepath.Join(root, "test/python", args[0])}, args[1:]...)
	}
	f.skipIfLacking(args[0])
	ctx, cancel := context.WithTimeout(f.Context(), 20*time.Minute) // only to end a hang
	f.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Dir = f.dir
	cmd.Env = append(os.Environ(), f.env...)
	cmd.WaitDelay = time.Second
	return cmd
}

type outcome struct {
	stdout, stderr string
	status         int
	peakBytes      int64
}

func (f *folder) try(args ...string) outcome {
	f.Helper()
	cmd := f.command(args...)
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		f.Fatalf("%v; scripts/test.sh installs what the tests need", err)
	}
	o := outcome{stdout: stdout.String(), stderr: stderr.String(), status: cmd.ProcessState.ExitCode()}
	if o.status != 0 {
		f.skipIfLackIsNamed(o.stdout + o.stderr)
	}
	if args[0] == "meshz" && (strings.Contains(o.stderr, "goroutine ") || strings.Contains(o.stderr, "HDF5-DIAG")) {
		f.Fatalf("%v crashed, or showed an HDF5 error stack:\n%s", args, o.stderr)
	}
	return o
}

// expect runs a program that must end with a status, and say some things on either output.
func (f *folder) expect(status int, phrases []string, args ...string) outcome {
	f.Helper()
	o := f.try(args...)
	if o.status != status {
		f.Fatalf("%v: status %d, want %d\n%s%s", args, o.status, status, o.stdout, o.stderr)
	}
	for _, phrase := range phrases {
		if !strings.Contains(o.stdout+o.stderr, phrase) {
			f.Fatalf("%v does not say %q:\n%s%s", args, phrase, o.stdout, o.stderr)
		}
	}
	return o
}

func says(phrases ...string) []string { return phrases }

func (f *folder) run(args ...string) string {
	f.Helper()
	return f.expect(0, nil, args...).stdout
}

// meshz runs a command line whose words have no spaces, and then further arguments.
func (f *folder) meshz(line string, more ...string) string {
	f.Helper()
	return f.run(words(line, more...)...)
}

func words(line string, more ...string) []string {
	return slices.Concat([]string{"meshz"}, strings.Fields(line), more)
}

// measured runs meshz, and also returns the most memory that it used.
func (f *folder) measured(status int, line string) (o outcome) {
	f.Helper()
	o = f.expect(
		status,
		nil,
		slices.Concat(
			[]string{"/usr/bin/time", "-q", "-f", "%M", "-o", ".peak", filepath.Join(prefix, "bin/meshz")},
			strings.Fields(line),
		)...)
	if _, err := fmt.Sscan(string(f.read(".peak")), &o.peakBytes); err != nil {
		f.Fatal(err)
	}
	o.peakBytes <<= 10
	return o
}

func decodeLines[T any](f *folder, text string) (all []T) {
	f.Helper()
	for line := range strings.Lines(text) {
		var value T
		if err := json.Unmarshal([]byte(line), &value); err != nil {
			f.Fatalf("%v in %s", err, line)
		}
		all = append(all, value)
	}
	return all
}

// result runs meshz with --json on one file.
func (f *folder) result(line string, more ...string) session.Result {
	f.Helper()
	return decodeLines[session.Result](f, f.meshz(line+" --json", more...))[0]
}

func (f *folder) variable(result session.Result, name string) session.Variable {
	f.Helper()
	for _, v := range result.Variables {
		if v.Name == name || strings.HasPrefix(v.Name, name+" (") {
			return v
		}
	}
	f.Fatalf("there is no variable %s in %+v", name, result)
	return session.Variable{}
}

func (f *folder) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *folder) read(name string) []byte {
	f.Helper()
	data, err := os.ReadFile(f.path(name))
	f.must(err)
	return data
}

func (f *folder) write(name string, data []byte) {
	f.Helper()
	f.must(os.MkdirAll(filepath.Dir(f.path(name)), 0o755))
	f.must(os.WriteFile(f.path(name), data, 0o644))
}

func (f *folder) copy(from, to string) { f.write(to, f.read(from)) }

func (f *folder) sameBytes(a, b string) {
	f.Helper()
	if !bytes.Equal(f.read(a), f.read(b)) {
		f.Fatalf("%s and %s differ", a, b)
	}
}

// sameOutput compares what a program prints of two files, but for the first line, which has the file's name.
func (f *folder) sameOutput(a, b string, program ...string) {
	f.Helper()
	_, first, _ := strings.Cut(f.run(slices.Concat(program, []string{a})...), "\n")
	_, second, _ := strings.Cut(f.run(slices.Concat(program, []string{b})...), "\n")
	if first == "" || first != second {
		f.Fatalf("%v differs for %s and %s:\n%.3000s\n%.3000s", program, a, b, first, second)
	}
}

// sameHeader compares the kind and header of two netCDF files, with chunking and filters where there are any.
func (f *folder) sameHeader(a, b string) {
	f.Helper()
	f.sameOutput(
		a,
		b,
		"sh",
		"-ec",
		`echo; ncdump -k "$0"; ncdump -h$(ncdump -k "$0" | sed -n 's/netCDF-4.*/s/p') "$0" | tail -n +2`,
	)
}

func (f *folder) noLitter() {
	f.Helper()
	if litter := f.run("find", ".", "-name", ".meshz*"); litter != "" {
		f.Fatalf("left behind: %s", litter)
	}
}

// sample writes a small synthetic file.
func (f *folder) sample(name string, flags ...string) {
	f.Helper()
	f.meshz("sample --cells 700 --levels 6 --steps 2", append(flags, "-o", name)...)
}

// split writes a sample's fields and its mesh to separate files, as E3SM does.
func (f *folder) split(sample, history, mesh string) {
	f.run("ncks", "-h", "-v", "ssh,temperature,xtime", sample, history)
	f.run("ncks", "-h", "-x", "-v", "ssh,temperature,salinity,normalVelocity,surfaceVorticity", sample, mesh)
}

// roundTrip makes c.nc and r.nc from a file, and checks them with meshz and then with other readers.
func (f *folder) roundTrip(file, flags string, mesh ...string) session.Result {
	f.Helper()
	result := f.result("compress -f -o c.nc "+flags, append(mesh, file)...)
	f.meshz("verify c.nc")
	f.meshz("verify", append(mesh, file, "c.nc")...)
	f.meshz("restore -f -o r.nc c.nc")
	f.run("check.py", file, "r.nc")
	return result
}

// shared returns the path of real simulation output, or skips the test.
func (f *folder) shared(name string) string {
	data := filepath.Join(root, "../shared/data")
	if _, err := os.Stat(data); err != nil {
		f.Skip("there is no real data in ../shared/data")
	}
	return filepath.Join(data, name)
}

var layouts = []string{"filter", "opaque"}
