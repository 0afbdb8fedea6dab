package backup_test

import (
	"bytes"
	"context"
	"errors"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/backup"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/embedded"
)

var pages = book.NewTable[string]("test_page")

// saved returns a backup of records of a given size, and the state that it holds.
func saved(tb testing.TB, records, size int) ([]byte, *book.State) {
	tb.Helper()
	house, err := registrar.Open(tb.Context(), embedded.Memory(), registrar.Options{Clock: time.Now})
	for i := 0; i < records && err == nil; i++ {
		err = house.Do(tb.Context(), registrar.Command{Decide: func(tx *book.Tx) error {
			pages.Put(tx, strconv.Itoa(i), strings.Repeat("x", size))
			pages.Delete(tx, strconv.Itoa(i-2))
			return nil
		}})
	}
	var file bytes.Buffer
	if err = errors.Join(err, backup.Write(tb.Context(), &file, house.Archives(), uint64(records)), house.Close(tb.Context())); err != nil {
		tb.Fatal(err)
	}
	return file.Bytes(), house.View()
}

type failing struct {
	store.Store
	commitsLeft int
}

func (f *failing) Commit(ctx context.Context, batch store.Batch) error {
	if f.commitsLeft--; f.commitsLeft < 0 {
		return errors.New("power cut")
	}
	return f.Store.Commit(ctx, batch)
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestARestoreCutShortIsNeverServedAndCanBeFinished(t *testing.T) {
	file, want := saved(t, 8, 400_000)
	other, _ := saved(t, 8, 400_001)
	target := embedded.Memory()
	_, err := backup.Restore(t.Context(), bytes.NewReader(file), &failing{target, 1})
	wantError(t, err, "power cut")
	_, _, err = book.Load(t.Context(), target)
	wantError(t, err, "restore")
	_, err = backup.Restore(t.Context(), bytes.NewReader(other), target)
	wantError(t, err, "another backup")

	if end, err := backup.Restore(t.Context(), bytes.NewReader(file), target); err != nil || end.Record != 8 {
		t.Fatal(end, err)
	}
	got, _, err := book.Load(t.Context(), target)
	if err != nil {
		t.Fatal(err)
	}
	gotHash, _ := got.Hash()
	if wantHash, _ := want.Hash(); gotHash != wantHash || pages.Len(got) != 2 {
		t.Error("the restored house differs")
	}
	_, err = backup.Restore(t.Context(), bytes.NewReader(file), target)
	wantError(t, err, "already holds a house")
}

func TestAFileCutAnywhereRestoresNothing(t *testing.T) {
	file, _ := saved(t, 3, 10)
	target := embedded.Memory()
	for length := range file {
		if _, err := backup.Restore(t.Context(), bytes.NewReader(file[:length]), target); err == nil {
			t.Fatalf("%d of %d bytes passed", length, len(file))
		}
	}
	if last, err := target.Last(t.Context()); err != nil || last.Number != 0 {
		t.Errorf("the store ends at %d: %v", last.Number, err)
	}
}

func FuzzCheck(f *testing.F) {
	file, _ := saved(f, 2, 10)
	f.Add(file)
	f.Fuzz(func(t *testing.T, file []byte) {
		if end, err := backup.Check(bytes.NewReader(file)); err == nil && end.Record == 0 {
			t.Error("an empty backup passed")
		}
	})
}
