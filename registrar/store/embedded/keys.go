package embedded

import (
	"encoding/binary"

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
