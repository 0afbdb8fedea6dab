package journal_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
)

func seal(t *testing.T, record journal.Record) (store.Record, journal.Hash) {
	t.Helper()
	stored, hash, err := record.Seal()
	if err != nil {
		t.Fatal(err)
	}
	return stored, hash
}

func TestEveryFlippedByteIsFoundAndNamed(t *testing.T) {
	stored, _ := seal(t, journal.Record{
		Format: journal.Format, Number: 7, Cause: journal.Cause{Action: "present", Note: "not UTF-8: \xff"},
		Changes: []journal.Change{{Table: "trade", Key: "T1", Value: []byte(`{}`)}, {Table: "timer", Key: "gone"}},
	})
	record, _, err := journal.Open(stored)
	if err != nil || string(record.Changes[0].Value) != "{}" || record.Changes[1].Value != nil {
		t.Fatalf("read back %+v, %v", record, err)
	}
	for at := range stored.Data {
		data := slices.Clone(stored.Data)
		data[at] ^= 1
		if _, _, err := journal.Open(store.Record{Number: 7, Data: data}); err == nil || !strings.Contains(err.Error(), "record 7 is damaged") {
			t.Fatalf("byte %d: %v", at, err)
		}
	}
}

func TestChainRefusesWhatDoesNotFollow(t *testing.T) {
	first, hash := seal(t, journal.Record{Format: journal.Format, Number: 1})
	second, _ := seal(t, journal.Record{Format: journal.Format, Number: 2, Previous: hash})
	forged, _ := seal(t, journal.Record{Format: journal.Format, Number: 2})
	third, _ := seal(t, journal.Record{Format: journal.Format, Number: 3, Previous: hash})
	newer, _ := seal(t, journal.Record{Format: journal.Format + 1, Number: 2, Previous: hash})

	var chain journal.Chain
	if _, err := chain.Next(first); err != nil {
		t.Fatal(err)
	}
	for want, next := range map[string]store.Record{
		"record 2 is damaged: it does not follow": forged,
		"record 2 is damaged: it is missing":      third,
		"record 2 is damaged: it holds record 3":  {Number: 2, Data: third.Data},
		"record 2 is damaged: it is cut short":    {Number: 2, Data: second.Data[:5]},
		"use a newer release":                     newer,
	} {
		if _, err := chain.Next(next); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := chain.Next(second); err != nil {
		t.Fatal(err)
	}
}
