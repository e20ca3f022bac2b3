package memory

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

func TestTheItemsUsedLongestAgoAreDropped(t *testing.T) {
	for name, c := range map[string]struct {
		room          Room
		dropped, kept []string
	}{
		"by number":  {Room{Items: 3}, []string{"b"}, []string{"d", "a", "c"}},
		"by size":    {Room{Items: 9, Size: 6}, []string{"c", "b"}, []string{"d", "a"}},
		"too large":  {Room{Items: 9, Size: 3}, []string{"a", "c", "b"}, []string{"d"}},
		"regardless": {Room{Items: 9, Size: 3, Regardless: 3}, []string{"b"}, []string{"d", "a", "c"}},
	} {
		var recent Recent[string, string]
		for _, key := range []string{"a", "b", "c"} {
			recent.Put(key, key, 1, c.room)
		}

		recent.Get("a")
		dropped := recent.Put("d", "d", 5, c.room)
		if kept := slices.Collect(recent.All()); !slices.Equal(dropped, c.dropped) || !slices.Equal(kept, c.kept) {
			t.Errorf("%s: %v are dropped, and %v kept", name, dropped, kept)
		}
	}
}

func TestASharedItemIsBuiltOnceUnlessThatFails(t *testing.T) {
	var shared Shared[int, int]
	room, failure := Room{Items: 2}, errors.New("no luck")
	if _, err := shared.Get(1, 0, room, func() (int, error) { return 0, failure }); !errors.Is(err, failure) {
		t.Fatal(err)
	}

	var builds atomic.Int32
	var users sync.WaitGroup
	for range 8 {
		users.Go(func() {
			value, err := shared.Get(1, 0, room, func() (int, error) { return int(builds.Add(1)), nil })
			if value != 1 || err != nil {
				t.Errorf("it gives %d and %v", value, err)
			}
		})
	}

	users.Wait()
}
