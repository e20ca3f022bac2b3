package archive

import (
	"strings"
	"testing"
)

func TestALaterManifestAsksForAnUpgrade(t *testing.T) {
	data, _ := (&Manifest{Version: Version + 1}).encode()
	if _, err := decodeManifest(data); err == nil || !strings.Contains(err.Error(), "upgrade") {
		t.Error(err)
	}
}
