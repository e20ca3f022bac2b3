package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// begin claims a file that holds "old", and writes "new" to a temporary one.
func begin(t *testing.T) (*Claim, *os.File, Original) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "a.nc")
	errWrite := os.WriteFile(path, []byte("old"), 0o600)
	original, errObserve := Observe(path)
	claim, errClaim := Acquire(path)
	if err := errors.Join(errWrite, errObserve, errClaim); err != nil {
		t.Fatal(err)
	}
	file, err := claim.Temporary(".tmp", 0o600)
	if err == nil {
		_, err = file.WriteString("new")
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	return claim, file, original
}

func wantOnly(t *testing.T, path, contents string) {
	t.Helper()
	entries, _ := os.ReadDir(filepath.Dir(path))
	if data, _ := os.ReadFile(path); string(data) != contents || len(entries) != 1 {
		t.Errorf("it holds %q among %v, want %q alone", data, entries, contents)
	}
}

func TestAFailedStepKeepsTheOldFile(t *testing.T) {
	for _, failing := range []string{"sync", "rename"} {
		claim, file, original := begin(t)
		if failing == "sync" {
			syncFile = func(*os.File) error { return syscall.EIO }
		} else {
			rename = func(string, string) error { return syscall.EIO }
		}
		err := claim.Commit(file, original, true, true)
		syncFile = (*os.File).Sync
		rename = os.Rename
		claim.Release()
		if !errors.Is(err, syscall.EIO) {
			t.Errorf("%s: %v", failing, err)
		}
		wantOnly(t, original.Path, "old")
	}
}

func TestALockFromAnotherMachineHoldsUntilItIsStale(t *testing.T) {
	claim, _, original := begin(t)
	foreign := filepath.Join(claim.folder, "elsewhere.1.x"+lockSuffix)
	if err := os.WriteFile(foreign, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	claim.Release()
	if _, err := Acquire(original.Path); !errors.Is(err, ErrClaimed) {
		t.Errorf("with a fresh lock: %v", err)
	}
	_ = os.Chtimes(foreign, time.Time{}, time.Now().Add(-2*StaleAfter))
	Tidy(original.Path)
	wantOnly(t, original.Path, "old")
}

func TestARunTakenForDeadCannotCommit(t *testing.T) {
	slow, file, original := begin(t)
	_ = os.Chtimes(slow.path(lockSuffix), time.Time{}, time.Now().Add(-2*StaleAfter))
	rival, err := Acquire(original.Path)
	if err != nil {
		t.Fatal(err)
	}
	if err := slow.Commit(file, original, false, false); !errors.Is(err, ErrClaimed) {
		t.Errorf("the slow run got %v", err)
	}
	slow.Release()
	rival.Release()
	wantOnly(t, original.Path, "old")
}

func TestAChangeIsNoticedEvenIfItsTimeIsHidden(t *testing.T) {
	claim, file, original := begin(t)
	// The file system's clock goes in ticks, so the first try may leave no trace.
	for now := original; changeTime(now.status()) == changeTime(original.status()); now, _ = Observe(original.Path) {
		_ = os.WriteFile(original.Path, []byte("odd"), 0o600)
		_ = os.Chtimes(original.Path, time.Time{}, original.ModTime())
	}
	if err := claim.Commit(file, original, true, true); !errors.Is(err, ErrChanged) {
		t.Error(err)
	}
	claim.Release()
	wantOnly(t, original.Path, "odd")
}

func TestAnotherFileThanWasReadIsNeverReplaced(t *testing.T) {
	claim, file, target := begin(t)
	other, _, read := begin(t)
	other.Release()
	if err := claim.Commit(file, read, true, true); !errors.Is(err, ErrChanged) {
		t.Error(err)
	}
	claim.Release()
	wantOnly(t, target.Path, "old")
}

func TestAnAttributeThatCannotBeKeptIsAnError(t *testing.T) {
	claim, file, original := begin(t)
	if unix.Setxattr(original.Path, "user.doi", []byte("10.1/x"), 0) != nil {
		t.Skip("this file system has no extended attributes")
	}
	original, _ = Observe(original.Path)
	setAttribute = func(int, string, []byte, int) error { return syscall.ENOSPC }
	defer func() { setAttribute = unix.Fsetxattr }()
	if err := claim.Commit(file, original, true, true); err == nil || !strings.Contains(err.Error(), "user.doi") {
		t.Error(err)
	}
	claim.Release()
	wantOnly(t, original.Path, "old")
}
