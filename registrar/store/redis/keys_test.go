package redis_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/internal/contract"
	"github.com/novate-fx/novate/registrar/store/redis"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
)

func scanIDs(t *testing.T, s store.Reader, table string) string {
	t.Helper()
	rows, err := s.Scan(t.Context(), store.Range{Table: table})
	if err != nil {
		t.Fatal(err)
	}
	var ids []string
	for _, row := range rows {
		ids = append(ids, row.ID)
	}
	return strings.Join(ids, " ")
}

func TestOtherSystemsCanReadTheDocumentedKeys(t *testing.T) {
	server := redistest.Start(t)
	contract.Commit(t, writer(t, server.URL()), store.Batch{
		Records: []store.Record{{Number: 1, Data: []byte("one")}, {Number: 2, Data: []byte("two")}},
		Rows:    []store.Row{contract.Put("trade", "B", `{"n":2}`), contract.Put("trade", "A", `{"n":1}`)},
	})
	for want, command := range map[string][]any{
		"[[1-0 [data one]] [2-0 [data two]]]": {"xrange", "novate:journal", "-", "+"},
		`{"n":1}`:                             {"hget", "novate:rows:trade", "A"},
		"[A B]":                               {"zrange", "novate:ids:trade", "-", "+", "bylex"},
		"1":                                   {"hget", "novate:writer", "epoch"},
		"4":                                   {"dbsize"},
	} {
		if got := fmt.Sprint(do(t, server, command...)); got != want {
			t.Errorf("%v: got %s, want %s", command, got, want)
		}
	}
}

func TestPrefixesKeepHousesApart(t *testing.T) {
	server := redistest.Start(t)
	one, other := writer(t, server.URL()), contract.Claimed(t, open(t, server.URL(), redis.Options{Prefix: "other"}))
	row := contract.Put("trade", "1", "a")
	contract.Commit(t, one, contract.Batch(1, 2, row))
	contract.Commit(t, other, contract.Batch(1, 1))
	contract.Holds(t, one, 2, row)
	contract.Holds(t, other, 1, absent(row))
}

func TestDamageIsNamed(t *testing.T) {
	server := redistest.Start(t)
	s := writer(t, server.URL())
	contract.Commit(t, s, contract.Batch(1, 1, contract.Put("trade", "T1", "a")))
	do(t, server, "hdel", "novate:rows:trade", "T1")
	_, err := s.Scan(t.Context(), store.Range{Table: "trade"})
	mentions(t, err, "novate:ids:trade lists T1")

	do(t, server, "xadd", "novate:journal", "1-1", "data", "x")
	_, err = s.Records(t.Context(), 0, 0)
	mentions(t, err, "1-1")
	do(t, server, "xadd", "novate:journal", "2-0", "other", "x")
	_, err = s.Last(t.Context())
	mentions(t, err, "2-0 has no data")
}
