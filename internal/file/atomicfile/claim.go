// Package atomicfile replaces files so that a failure or a kill at any moment leaves the old one or the new one, whole.
//
// A run that wants to write a file puts a lock of its own in a hidden folder beside it, and goes on only if it
// then sees no other. That needs no flock. Its temporary files are in the same folder, and whoever clears a stale
// lock removes those first, so a run wrongly taken for dead can no longer rename anything into place.
package atomicfile

import (
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"meshz/internal/file/fault"
	"meshz/internal/file/paths"
	"meshz/internal/support/problem"
)

const (
	folderPrefix = ".meshz-tmp-"
	lockSuffix   = ".lock"
	heartbeat    = 10 * time.Second
	// StaleAfter is how long a lock from another machine must go untouched before it is cleared.
	StaleAfter = 2 * time.Minute
)

// ErrClaimed means that another run is writing the file.
var ErrClaimed = problem.Busy("another meshz run is working on it")

// Claim is the right to write one file.
type Claim struct {
	target, folder, id string
	stop               chan struct{}
}

var (
	claimsMutex sync.Mutex
	claims      = map[*Claim]bool{}
)

// IsWorkFolder reports whether a name is that of a folder of locks and temporary files.
func IsWorkFolder(name string) bool { return strings.HasPrefix(name, folderPrefix) }

func folderOf(target string) string {
	sum := sha256.Sum256([]byte(filepath.Base(target)))
	return paths.Join(paths.Folder(target), fmt.Sprintf("%s%x", folderPrefix, sum[:8]))
}

func newClaim(target, folder string) *Claim {
	return &Claim{target, folder, fmt.Sprintf("%s.%d.%s", machine(), os.Getpid(), rand.Text()[:8]), make(chan struct{})}
}

// Acquire claims a file, and clears what dead runs left beside it.
func Acquire(target string) (*Claim, error) {
	c := newClaim(target, folderOf(target))
	if err := c.lock(); err != nil {
		c.Release()
		return nil, err
	}
	if c.rivals() {
		c.Release()
		return nil, ErrClaimed
	}
	fault.Reach("claimed")
	go c.beat()
	return c, nil
}

func (c *Claim) path(suffix string) string { return paths.Join(c.folder, c.id+suffix) }

func (c *Claim) lock() error {
	claimsMutex.Lock()
	defer claimsMutex.Unlock()
	claims[c] = true
	for range 100 {
		made := os.Mkdir(c.folder, 0o777)
		if made != nil && !errors.Is(made, fs.ErrExist) {
			return made
		}
		if info, err := os.Lstat(c.folder); err == nil && !info.IsDir() {
			return fmt.Errorf("%s is in the way", c.folder)
		}
		fault.Reach("lock")
		// Another run may remove the folder before the lock is in it.
		if err := os.WriteFile(c.path(lockSuffix), nil, 0o666); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return ErrClaimed
}

// beat keeps the lock fresh by the file server's clock, which is the one that other machines compare with.
func (c *Claim) beat() {
	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()
	for {
		select {
		case <-c.stop:
			return
		case <-ticker.C:
			_ = touch(c.path(lockSuffix)) // Commit notices a lock that has gone
		}
	}
}

// rivals clears stale locks with their files, and reports whether a live one remains.
func (c *Claim) rivals() bool {
	own, err := os.Stat(c.path(lockSuffix))
	entries, unlisted := os.ReadDir(c.folder)
	if err != nil || unlisted != nil {
		return true
	}
	live := map[string]bool{c.id: true}
	stale := []string{}
	for _, entry := range entries {
		if id, isLock := strings.CutSuffix(entry.Name(), lockSuffix); isLock && id != c.id {
			info, err := entry.Info()
			fresh := err == nil && own.ModTime().Sub(info.ModTime()) < StaleAfter
			if fresh && !knownDead(id) {
				live[id] = true
			} else {
				stale = append(stale, entry.Name())
			}
		}
	}
	for _, entry := range entries {
		suffix := filepath.Ext(entry.Name())
		if suffix != lockSuffix && !live[strings.TrimSuffix(entry.Name(), suffix)] {
			_ = os.Remove(paths.Join(c.folder, entry.Name())) // at worst it stays as litter
		}
	}
	for _, name := range stale {
		_ = os.Remove(paths.Join(c.folder, name))
	}
	return len(live) > 1
}

// Temporary creates an empty file that lasts until the claim is released or committed.
func (c *Claim) Temporary(suffix string, mode fs.FileMode) (*os.File, error) {
	claimsMutex.Lock()
	defer claimsMutex.Unlock()
	return os.OpenFile(c.path(suffix), os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
}

// Release gives the claim up, and removes its files.
func (c *Claim) Release() {
	claimsMutex.Lock()
	defer claimsMutex.Unlock()
	c.remove()
}

func (c *Claim) remove() {
	if !claims[c] {
		return
	}
	delete(claims, c)
	close(c.stop)
	// After a signal, a library may be creating its file again just as it is removed.
	for range 3 {
		entries, _ := os.ReadDir(c.folder)
		for _, entry := range entries {
			if strings.HasPrefix(entry.Name(), c.id) {
				_ = os.Remove(paths.Join(c.folder, entry.Name())) // the next run clears what is left
			}
		}
		fault.Reach("release")
		if os.Remove(c.folder) == nil { // fails, rightly, while another run has files in it
			return
		}
	}
}

// Abandon removes the files of every claim, and blocks all further ones. The process must exit next.
func Abandon() {
	claimsMutex.Lock()
	for c := range claims {
		c.remove()
	}
}

// Tidy clears what dead runs left beside a file that needs no more work.
func Tidy(target string) { TidyFolder(folderOf(target)) }

// TidyFolder does the same for a work folder, whose file may have gone.
func TidyFolder(folder string) {
	if info, err := os.Lstat(folder); err != nil || !info.IsDir() {
		return
	}
	c := newClaim("", folder)
	if c.lock() == nil {
		c.rivals()
	}
	c.Release()
}
