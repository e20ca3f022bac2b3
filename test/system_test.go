package test

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

const otherUser = 54321

// asOtherUser runs meshz as someone who may write the folder, but may take a lease only on their own files.
func (f *folder) asOtherUser(line string) (status int, said string) {
	if os.Geteuid() != 0 {
		f.Skip("two users are needed")
	}
	f.must(os.Chmod(filepath.Dir(f.dir), 0o755))
	f.must(os.Chmod(f.dir, 0o777))
	cmd := f.command(words(line)...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: otherUser, Gid: otherUser}}
	output, _ := cmd.CombinedOutput() // the status says it
	return cmd.ProcessState.ExitCode(), string(output)
}

func TestWritersThatALeaseCannotShow(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	expect := func(line string, want int, phrase string) {
		t.Helper()
		if status, said := f.asOtherUser(line); status != want || !strings.Contains(said, phrase) {
			t.Fatalf("%s: status %d, and no %q in %s", line, status, phrase, said)
		}
	}
	age := func(name string, by time.Duration) {
		f.must(os.Chtimes(f.path(name), time.Time{}, time.Now().Add(-by)))
	}
	expect(inPlace+"--json a.nc", 1, `"error_kind":"busy"`)
	expect("compress --rel 1e-3 -o c.nc a.nc", 0, "compressed")
	f.copy("a.nc", "b.nc")
	expect(inPlace+"--min-age 0 b.nc", 0, "compressed")

	age("a.nc", 2*time.Hour)
	expect(inPlace+"--min-age 9h a.nc", 1, "--min-age")
	writer, err := os.OpenFile(f.path("a.nc"), os.O_RDWR, 0)
	f.must(err)
	f.must(unix.Flock(int(writer.Fd()), unix.LOCK_EX))
	expect(inPlace+"--min-age 0 a.nc", 1, "being written")
	f.must(unix.Flock(int(writer.Fd()), unix.LOCK_UN))
	f.must(writer.Close())
	expect(inPlace+"a.nc", 0, "compressed")

	const crash = "import h5py, os; f = h5py.File('open.h5', 'w', libver='latest'); f['x'] = 1; f.flush(); os._exit(0)"
	f.run(python, "-c", crash)
	expect(inPlace+"--min-age 0 open.h5", 1, "open for writing")
}

// accessList returns one with entries of a tag, permissions and a user.
func accessList(entries ...[3]int32) []byte {
	list := binary.LittleEndian.AppendUint32(nil, 2)
	for _, entry := range entries {
		list, _ = binary.Append(list, binary.LittleEndian, [2]int32{entry[0] | entry[1]<<16, entry[2]})
	}
	return list
}

func TestAFileGainsNoAccessListFromItsFolder(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	list := accessList([][3]int32{{1, 7, -1}, {2, 6, 12345}, {4, 5, -1}, {0x10, 7, -1}, {0x20, 0, -1}}...)
	if unix.Setxattr(f.dir, "system.posix_acl_default", list, 0) != nil {
		t.Skip("this file system has no access lists")
	}
	f.meshz(inPlace + "a.nc")
	if _, err := unix.Getxattr(f.path("a.nc"), "system.posix_acl_access", nil); err == nil {
		t.Error("it has gained one")
	}
}

func TestExtendedAttributesSurviveAReadOnlyAccessList(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	path, names := f.path("a.nc"), []string{"system.posix_acl_access", "user.doi"}
	list := accessList([][3]int32{{1, 4, -1}, {2, 4, 12345}, {4, 4, -1}, {0x10, 4, -1}, {0x20, 0, -1}}...)
	if os.Chown(path, otherUser, otherUser) != nil || unix.Setxattr(path, names[0], list, 0) != nil {
		t.Skip("this takes root, and a file system with access lists")
	}
	f.must(unix.Setxattr(path, names[1], []byte("10.1/x"), 0))
	if status, said := f.asOtherUser(inPlace + "a.nc"); status != 0 {
		t.Fatal(said)
	}
	for _, name := range names {
		if _, err := unix.Getxattr(path, name, nil); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestLittleAddressSpace(t *testing.T) {
	f := newFolder(t)
	f.sample("a.nc")
	limited := func(megabytes int, line string) []string {
		return []string{"sh", "-c", fmt.Sprintf("ulimit -v %d; exec meshz %s", megabytes<<10, line)}
	}
	f.expect(0, says("compressed"), limited(1024, "compress --threads 2 --rel 1e-3 -o c.nc a.nc")...)
	f.expect(2, says("give a bound"), limited(2048, "compress a.nc")...)
	for _, args := range [][]string{limited(300, "info a.nc"), limited(1024, "sample --cells 9000000 -o b.nc")} {
		if o := f.expect(1, says("out of memory"), args...); strings.Count(o.stderr, "\n") != 1 {
			t.Error(o.stderr)
		}
	}
}

func TestNamesAreEscapedOnEveryLine(t *testing.T) {
	f := newFolder(t)
	const name = "a\x1b[2J\nforged\u009b\xe9"
	f.sample("plain.nc", "--format", "NetCDF-4")
	f.edit("plain.nc", `f.move('ssh', 'a\x1b[2J\nforged\x9b')`)
	f.copy("plain.nc", name)
	for _, args := range [][]string{
		words("sample --cells 100 -o", name+".new"), words("compress --rel 1e-3 -o", name+".nc", name),
		words("compress --rel 1e-3 -o", name+".nc", name), words("verify", name, name+".nc"), words("info", name+".nc"),
		words("report -o", name+".html", name, name+".nc"), words("suggest", name), words("info --json", name),
		words("restore --in-place", name+".nc", name+".gone"), words("", name), words("info", "--"+name),
	} {
		o := f.try(args...)
		said := o.stdout + o.stderr
		if !strings.Contains(said, "forged") || strings.ContainsAny(said, "\x1b\u009b") ||
			strings.Contains(said, "\nforged") || strings.Contains(said, "\xe9") {
			t.Errorf("%q says %q", args, said)
		}
	}
}
