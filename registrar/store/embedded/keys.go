package embedded

import (
	"encoding/binary"

	"github.com/cockroachdb/pebble/v2"

	"github.com/novate-fx/novate/registrar/store"
)

// A key's first byte says what it holds.
const (
	journalSpace = 'j' // then the record's number, big-endian
	rowSpace     = 'r' // then the table's length, the table and the ID
)

var journalEnd = []byte{journalSpace + 1}

func appendRecordKey(to []byte, number uint64) []byte {
	return binary.BigEndian.AppendUint64(append(to, journalSpace), number)
}

func recordNumber(key []byte) uint64 { return binary.BigEndian.Uint64(key[1:]) }

// appendRowKey puts the table's length first, so that no table is a prefix of another.
func appendRowKey(to []byte, key store.Key) []byte {
	to = binary.AppendUvarint(append(to, rowSpace), uint64(len(key.Table)))
	return append(append(to, key.Table...), key.ID...)
}

// splitByTable ends each file with its table, or with the journal. Most keys only
// ever rise, so such a file overlaps no older one, and Pebble moves it instead of rewriting it.
func splitByTable(first []byte) (_ pebble.SpanPolicy, end []byte, _ error) {
	if first[0] == journalSpace {
		return pebble.SpanPolicy{}, journalEnd, nil
	}
	if length, size := binary.Uvarint(first[1:]); size > 0 && length <= uint64(len(first)-1-size) {
		_, end = rangeKeys(store.Range{Table: string(first[1+size:][:length])})
	}
	return pebble.SpanPolicy{}, end, nil
}

// rangeKeys returns a range's first key, and the first key beyond it.
func rangeKeys(r store.Range) (lower, upper []byte) {
	lower = appendRowKey(nil, store.Key{Table: r.Table, ID: r.From})
	upper = appendRowKey(nil, store.Key{Table: r.Table, ID: r.To})
	if r.To == "" {
		for upper[len(upper)-1] == 0xff {
			upper = upper[:len(upper)-1]
		}
		upper[len(upper)-1]++
	}
	return lower, upper
}
