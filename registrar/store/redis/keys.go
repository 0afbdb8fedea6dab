package redis

import (
	"fmt"
	"strconv"
	"strings"
)

// keyspace is the prefix of one house's keys. Other systems read them, so
// their names are a promise.
type keyspace string

// journal is a stream of entries with one field, data.
func (k keyspace) journal() string { return string(k) + ":journal" }

// writer is a hash that says who may commit.
func (k keyspace) writer() string { return string(k) + ":writer" }

// rows is a hash from ID to value.
func (k keyspace) rows(table string) string { return string(k) + ":rows:" + table }

// ids is a sorted set of the same IDs. All scores are 0, which leaves them in byte order.
func (k keyspace) ids(table string) string { return string(k) + ":ids:" + table }

func entryID(number uint64) string { return strconv.FormatUint(number, 10) + "-0" }

func recordNumber(entryID string) (uint64, error) {
	number, err := strconv.ParseUint(strings.TrimSuffix(entryID, "-0"), 10, 64)
	if err != nil {
		return 0, fmt.Errorf("the journal has an entry %s, which is not a record's number", entryID)
	}
	return number, nil
}
