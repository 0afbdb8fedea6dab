// Package lookup finds trades, calls and movements of collateral by what is not their key.
//
// The rows of a numbered table are indexed afterwards, a block of thousands at a time. So a trade needs no
// row of its own, and a store that an earlier release wrote is indexed in the same way. A block has a row for
// each bucket of hashes, with about six bytes for each term. A search reads one bucket. The rows that
// are newer than the last block have their hashes in memory.
package lookup

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Index is of a table whose keys are a prefix and a rising number.
type Index struct {
	table, prefix string
	// terms returns a stored row's terms, which must never change.
	terms func(row []byte) []string
	// recent may be nil. Each search then reads the rows that follow the last block.
	recent *Recent
}

var (
	// Trades finds a trade by its trade ID, its UTI before clearing, its package's ID or either side's reference.
	Trades = Index{table: book.Trades.Key("").Table, prefix: "T", terms: tradeTerms}
	// Calls finds a member's calls by its code.
	Calls = Index{table: collateral.Calls.Key("").Table, prefix: "CALL", terms: callTerms}
)

func tradeTerms(row []byte) (terms []string) {
	for _, name := range [...]string{`"trade_id":`, `"prior_uti":`, `"package":{"id":`} {
		if term, _ := text(row, name); term != "" {
			terms = append(terms, term)
		}
	}
	for reference, rest := text(row, `"reference":`); reference != ""; reference, rest = text(rest, `"reference":`) {
		terms = append(terms, reference)
	}
	return terms
}

func callTerms(row []byte) []string {
	account, _ := text(row, `"account":`)
	member, _, _ := strings.Cut(account, "/")
	return []string{member}
}

// text reads the first string with a name, at a hundredth of the cost of decoding the row, and returns what follows
// the name. No text can pass for the name, since JSON escapes the quotes in a string.
func text(row []byte, name string) (value string, rest []byte) {
	_, rest, _ = bytes.Cut(row, []byte(name))
	quoted, isText := bytes.CutPrefix(rest, []byte{'"'})
	if !isText {
		return "", rest
	}
	if end := bytes.IndexAny(quoted, `"\`); end >= 0 && quoted[end] == '"' {
		return string(quoted[:end]), rest
	}
	_ = json.NewDecoder(bytes.NewReader(rest)).Decode(&value) // A damaged row is reported by whoever reads it whole.
	return value, rest
}

// progress says how far a table is indexed.
type progress struct {
	// Last is the number of the last row in a block, and On the business date on which that was written.
	Last uint64    `json:"last"`
	On   spec.Date `json:"on"`
}

var (
	indexed = book.NewTable[progress]("lookup_progress")
	// buckets is keyed by table, bucket and the key of the block's first row. A row is a run of entries in
	// rising order: four bytes of a term's hash, and then as a varint how far its row is past the first.
	buckets = book.NewLog[[]byte]("lookup_bucket")
)

type termHash struct {
	bucket uint8
	hash   uint32
}

// hashOf takes no account of letter case.
func hashOf(term string) termHash {
	digest := fnv.New64a()
	digest.Write([]byte(strings.ToUpper(term)))
	sum := digest.Sum64()
	return termHash{uint8(sum), uint32(sum >> 32)}
}

func (x Index) key(number uint64) string { return x.prefix + book.Serial(number) }

func (x Index) number(key string) (uint64, error) {
	return strconv.ParseUint(strings.TrimPrefix(key, x.prefix), 10, 64)
}

func (x Index) bucketPrefix(bucket uint8) string { return fmt.Sprintf("%s/%02x/", x.table, bucket) }

// Find yields, newest first, the key of each row that has a term and, if before is given, is below that key.
// Now and then it yields a row that only shares the term's hash, so check what is read.
func (x Index) Find(ctx context.Context, view *book.State, from store.Reader, term, before string) iter.Seq2[string, error] {
	done, _ := indexed.Get(view, x.table)
	return func(yield func(string, error) bool) {
		wanted := hashOf(term)
		if before != "" && before <= x.key(done.Last+1) {
			x.findIndexed(ctx, from, wanted, before, yield)
			return
		}
		known, err := x.readTail(ctx, from, done.Last)
		if err != nil {
			yield("", err)
			return
		}
		for row, err := range x.rows(ctx, from, book.Span{From: x.key(known.last + 1), To: before, Reverse: true}) {
			has := slices.ContainsFunc(x.terms(row.Value), func(t string) bool { return strings.EqualFold(t, term) })
			if (has || err != nil) && !yield(row.ID, err) || err != nil {
				return
			}
		}
		end := cmp.Or(before, x.key(known.last+1))
		if x.findInTail(known, wanted, end, yield) {
			x.findIndexed(ctx, from, wanted, min(end, x.key(known.after+1)), yield)
		}
	}
}

func (x Index) findInTail(known tail, wanted termHash, before string, yield func(string, error) bool) (more bool) {
	for _, row := range slices.Backward(known.rows) {
		if slices.Contains(row.terms, wanted) && x.key(row.number) < before && !yield(x.key(row.number), nil) {
			return false
		}
	}
	return true
}

func (x Index) findIndexed(ctx context.Context, from store.Reader, wanted termHash, before string, yield func(string, error) bool) {
	prefix := x.bucketPrefix(wanted.bucket)
	for row, err := range book.Rows(ctx, from, buckets.Key("").Table, book.Span{From: prefix, To: prefix + before, Reverse: true}) {
		var numbers []uint64
		if err == nil {
			numbers, err = x.matches(row, strings.TrimPrefix(row.ID, prefix), wanted.hash)
		}
		if err != nil {
			yield("", err)
			return
		}
		for _, number := range slices.Backward(numbers) {
			if key := x.key(number); key < before && !yield(key, nil) {
				return
			}
		}
	}
}

// matches returns the numbers of the rows that a bucket lists under a hash.
func (x Index) matches(row store.Row, firstKey string, hash uint32) (numbers []uint64, _ error) {
	var entries []byte
	first, err := x.number(firstKey)
	if err == nil {
		err = json.Unmarshal(row.Value, &entries)
	}
	for err == nil && len(entries) > 4 {
		offset, length := binary.Uvarint(entries[4:])
		if length <= 0 {
			break
		}
		if binary.BigEndian.Uint32(entries) == hash {
			numbers = append(numbers, first+offset)
		}
		entries = entries[4+length:]
	}
	if err != nil || len(entries) > 0 {
		return nil, fmt.Errorf("the row %s of %s is damaged", row.ID, row.Table)
	}
	return slices.Compact(numbers), nil
}

// rows reads in short pages, since Redis takes no trade while it serves one.
func (x Index) rows(ctx context.Context, from store.Reader, span book.Span) iter.Seq2[store.Row, error] {
	const page = 128
	return func(yield func(store.Row, error) bool) {
		for wanted := (store.Range{Table: x.table, From: span.From, To: span.To, Reverse: span.Reverse, Limit: page}); ; {
			rows, err := from.Scan(ctx, wanted)
			for _, row := range rows {
				if !yield(row, nil) {
					return
				}
			}
			switch {
			case err != nil:
				yield(store.Row{}, err)
				return
			case len(rows) < page:
				return
			case span.Reverse:
				wanted.To = rows[page-1].ID
			default:
				wanted.From = rows[page-1].ID + "\x00"
			}
		}
	}
}
