package book

import (
	"iter"
	"sort"
	"strings"

	"github.com/tidwall/btree"
)

// index lists each row of a table under its terms, keyed by the term, termEnd and the row's own key.
type index struct {
	slot        int
	appendTerms func(terms []string, row any) []string
}

const termEnd = "\x00"

// newIndexTree has small nodes. Rows arrive all over an index, and each copies the nodes above it that a view shares.
func newIndexTree() *tree { return btree.NewMap[string, any](12) }

// apply works in the memory of terms, and returns it.
func (x *index) apply(to *tree, changes []rowChange, terms []string) []string {
	for _, change := range changes {
		if change.old != nil {
			terms = x.appendTerms(terms[:0], change.old)
			for _, term := range terms {
				to.Delete(term + termEnd + change.key)
			}
		}
		if change.row != nil {
			terms = x.appendTerms(terms[:0], change.row)
			for _, term := range terms {
				to.Set(term+termEnd+change.key, change.row)
			}
		}
	}
	return terms
}

// Index finds a table's rows by something other than their key. It is kept in
// step with the table, in memory alone. The table must not change during a loop over it.
type Index[V any] struct{ *index }

// NewIndex declares an index, given the terms under which a row is found. Call it only to set a package-level variable.
func NewIndex[V any](of *Table[V], appendTerms func(terms []string, row V) []string) Index[V] {
	x := &index{nextSlot(), func(terms []string, row any) []string { return appendTerms(terms, row.(V)) }}
	of.indexes = append(of.indexes, x)
	return Index[V]{x}
}

// Under yields the rows that have a term, in key order, from the given key on.
func (x Index[V]) Under(s *State, term, firstKey string) iter.Seq[V] {
	prefix := term + termEnd
	return func(yield func(V) bool) {
		s.ascend(x.slot, prefix+firstKey, func(key string, row any) bool { return strings.HasPrefix(key, prefix) && yield(row.(V)) })
	}
}

// Keys yields the keys of the rows that have a term, in order.
func (x Index[V]) Keys(s *State, term string) iter.Seq[string] {
	prefix := term + termEnd
	return func(yield func(string) bool) {
		s.ascend(x.slot, prefix, func(key string, _ any) bool { return strings.HasPrefix(key, prefix) && yield(key[len(prefix):]) })
	}
}

// Between yields each row with each of its terms from first to last, in order of term and then of key.
func (x Index[V]) Between(s *State, first, last string) iter.Seq2[string, V] {
	return func(yield func(string, V) bool) {
		s.ascend(x.slot, first, func(key string, row any) bool {
			term, _, _ := strings.Cut(key, termEnd)
			return term <= last && yield(term, row.(V))
		})
	}
}

// Count returns how many rows Between would yield, without visiting them.
func (x Index[V]) Count(s *State, first, last string) int {
	rows := s.tree(x.slot)
	before := func(bound string) int {
		return sort.Search(rows.Len(), func(i int) bool {
			key, _, _ := rows.GetAt(i)
			return key >= bound
		})
	}
	return max(before(last+"\x01")-before(first), 0)
}

// Terms yields each term that some row has and that starts with the prefix, in order.
func (x Index[V]) Terms(s *State, prefix string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for from := prefix; ; {
			term, found := "", false
			s.ascend(x.slot, from, func(key string, _ any) bool {
				term, _, found = strings.Cut(key, termEnd)
				return false
			})
			if !found || !strings.HasPrefix(term, prefix) || !yield(term) {
				return
			}
			from = term + "\x01"
		}
	}
}
