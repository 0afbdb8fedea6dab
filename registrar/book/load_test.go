package book_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/embedded"
)

var squares = book.NewTable[int]("square")

func TestALargeTableIsLoadedWholeOrNotAtAll(t *testing.T) {
	const rows = 9001
	disk := embedded.Memory()
	defer disk.Close()
	commit := func(number uint64, changes []journal.Change) {
		record := journal.Record{Format: journal.Format, Number: number, Changes: changes}
		sealed, _, _ := record.Seal()
		if err := disk.Commit(t.Context(), store.Batch{Records: []store.Record{sealed}, Rows: record.AppendRows(nil)}); err != nil {
			t.Fatal(err)
		}
	}
	if err := disk.Claim(t.Context()); err != nil {
		t.Fatal(err)
	}
	var changes []journal.Change
	for i := range rows {
		changes = append(changes, journal.Change{Table: "square", Key: strconv.Itoa(i), Value: []byte(strconv.Itoa(i * i))})
	}
	commit(1, changes)
	s, _, err := book.Load(t.Context(), disk)
	if err != nil || squares.Len(s) != rows {
		t.Fatalf("want %d rows, and got fewer or the error %v", rows, err)
	}
	for i := range rows {
		if square, _ := squares.Get(s, strconv.Itoa(i)); square != i*i {
			t.Fatalf("row %d holds %d", i, square)
		}
	}

	commit(2, []journal.Change{{Table: "square", Key: "5000", Value: []byte("{")}})
	if _, _, err := book.Load(t.Context(), disk); err == nil || !strings.Contains(err.Error(), `square "5000"`) {
		t.Errorf("a damaged row gave the error %v", err)
	}
}
