package archive

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAnArchiveIsTriedBeforeAnythingIsOldEnough(t *testing.T) {
	t.Parallel()
	blocked := filepath.Join(t.TempDir(), "blocked")
	check(t, os.WriteFile(blocked, nil, 0o600))
	h := newHouse(t, filepath.Join(blocked, "archive"), 1)
	h.work(1)
	failsWith(t, h.trySealing(), "not a directory")

	check(t, os.Remove(blocked))
	sound := h.Archive.bucket
	h.Archive.bucket = faultyBucket{bucket: sound}
	failsWith(t, h.trySealing(), "came back changed")

	h.Archive.bucket = sound
	check(t, h.trySealing())
	h.hideFolder()
	failsWith(t, h.trySealing(), "no such folder")
}

func TestAFolderIsWhereItsURLSays(t *testing.T) {
	for text, want := range map[string]string{
		"file:///var/archive": "/var/archive", "file://localhost/var/archive": "/var/archive", "file://archive": "/house/archive",
		"file://~/archive": "", "file://$HOME/archive": "", "file:///var/archive%20": "",
	} {
		var address Address
		err := address.UnmarshalText([]byte(text))
		if got := address.From("/house").folder; got != want || (err != nil) != (want == "") {
			t.Errorf("%q is the folder %q, want %q: %v", text, got, want, err)
		}
	}
}
