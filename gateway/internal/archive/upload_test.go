package archive

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"
)

func (h *house) hasOnlyCataloguedFiles() {
	h.Helper()
	if files, last := must(filepath.Glob(filepath.Join(h.folder, "*", "*.segment"))), must(h.Archive.Newest(h.Context())); uint64(len(files)) != last.Number {
		h.Errorf("the catalogue has %d segments, and the folder %q", last.Number, files)
	}
}

func TestAFileThatACrashLeftOutOfTheCatalogueIsUsed(t *testing.T) {
	t.Parallel()
	for _, sealedBefore := range []int{1, 3} {
		h := agedHouse(t, sealedBefore)
		h.work(160)
		h.disk.steps.Store(1)
		failsWith(t, h.trySealing(), "")
		if files := must(filepath.Glob(filepath.Join(h.folder, "*", "*.segment"))); len(files) != sealedBefore {
			t.Fatalf("the crash left %q", files)
		}
		// By now more is old enough, and some of the file's rows have changed, so a new draft would differ.
		h.start()
		h.work(120)
		h.holdsNothingOld()
		h.hasOnlyCataloguedFiles()
	}
}

func TestAHalfWrittenFileIsRemovedOnceNobodyCanBeWritingIt(t *testing.T) {
	t.Parallel()
	h := agedHouse(t, 2)
	_, path := h.file(1)
	old, fresh := filepath.Join(filepath.Dir(path), ".part-1"), filepath.Join(filepath.Dir(path), ".part-2")
	check(t, os.WriteFile(old, nil, 0o600))
	check(t, os.WriteFile(fresh, nil, 0o600))
	for _, file := range []string{old, path} {
		check(t, os.Chtimes(file, time.Time{}, time.Now().Add(-2*time.Hour)))
	}
	h.holdsNothingOld()
	check(t, os.Remove(fresh))
	if _, err := os.Stat(old); err == nil {
		t.Error("the old part is still there")
	}
	h.hasOnlyCataloguedFiles()
}

// unconfirmed is a bucket that stores a file, but whose answer is lost.
type unconfirmed struct{ bucket }

func (b unconfirmed) put(ctx context.Context, name string, data []byte) error {
	return errors.Join(b.bucket.put(ctx, name, data), errors.New("no answer"))
}

func TestAFileWhoseUploadSeemedToFailIsUsed(t *testing.T) {
	t.Parallel()
	h := agedHouse(t, 2)
	sound := h.Archive.bucket
	h.Archive.bucket = unconfirmed{sound}
	for range 3 {
		h.work(80)
		failsWith(t, WithCause(h.trySealing()), "no answer")
	}
	h.Archive.bucket = sound
	h.holdsNothingOld()
	h.hasOnlyCataloguedFiles()
}
