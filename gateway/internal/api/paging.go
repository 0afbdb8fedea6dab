package api

import (
	"cmp"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Onward asks for a page of a list that runs oldest first.
type Onward struct {
	After string `query:"after" help:"read on from the CURSOR that the last page gave"`
	Limit int    `query:"limit" default:"1000" min:"1" max:"10000" help:"the largest NUMBER to show"`
}

// Paging asks for a page of a list that comes whole if no limit is given.
type Paging struct {
	After string `query:"after" help:"read on from the CURSOR that the last page gave"`
	Limit int    `query:"limit" min:"1" max:"10000" help:"the largest NUMBER to show (default all)"`
}

// PagingByMember is Paging for a list that an operator may narrow.
type PagingByMember struct {
	ByMember
	Paging
}

// PagingByID is Paging for the contracts of a transfer or an auction.
type PagingByID[ID ~string] struct {
	ID ID `path:"id"`
	Paging
}

// Page is in each answer that takes Paging.
type Page struct {
	// Next is the value of after with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
	stream
}

// pageOrAll returns a page of a list or, with no limit, streams all of it into the answer's named field.
// Items come in the order of their keys. They may start before the cursor, though that wastes time.
func pageOrAll[Item any](asked Paging, field string, items iter.Seq2[string, Item]) ([]Item, Page) {
	wanted := func(yield func(string, Item) bool) {
		for key, item := range items {
			if key > asked.After && !yield(key, item) {
				return
			}
		}
	}
	page, last := []Item{}, ""
	if asked.Limit == 0 {
		return page, Page{stream: streamOf(field, wanted)}
	}
	for key, item := range wanted {
		if len(page) == asked.Limit {
			return page, Page{Next: last}
		}
		page, last = append(page, item), key
	}
	return page, Page{}
}

// pageOfList is pageOrAll for a short list that is not in the order of its keys. No item may ever leave it.
func pageOfList[Item any](asked Paging, items []Item, key func(Item) string) (page []Item, next string, _ error) {
	if asked.After != "" {
		at := slices.IndexFunc(items, func(item Item) bool { return key(item) == asked.After })
		if at < 0 {
			return nil, "", spec.Invalid.Because("after is %.60q; it must be the cursor that the last page gave", asked.After)
		}
		items = items[at+1:]
	}
	if asked.Limit == 0 || len(items) <= asked.Limit {
		return items, "", nil
	}
	return items[:asked.Limit], key(items[asked.Limit-1]), nil
}

// keyed gives each item of a list that is in order its key.
func keyed[Item any](items []Item, key func(Item) string) iter.Seq2[string, Item] {
	return func(yield func(string, Item) bool) {
		for _, item := range items {
			if !yield(key(item), item) {
				return
			}
		}
	}
}

// numbered keys a list that cannot change between pages by its positions, and starts it at a cursor.
func numbered[Item any](after string, length int, at func(int) Item) iter.Seq2[string, Item] {
	return func(yield func(string, Item) bool) {
		skipped, _ := strconv.ParseUint(after, 10, 31) // Text that is no number is still compared with the keys.
		for i := int(skipped); i < length; i++ {
			if !yield(book.Serial(uint64(i+1)), at(i)) {
				return
			}
		}
	}
}

// mapped turns each row of a list into what the answer shows of it.
func mapped[Key, Row, Item any](rows iter.Seq2[Key, Row], show func(Row) Item) iter.Seq2[Key, Item] {
	return func(yield func(Key, Item) bool) {
		for key, row := range rows {
			if !yield(key, show(row)) {
				return
			}
		}
	}
}

// pageAfter returns the items whose keys come next after a cursor, and the cursor to read on with if there are more.
func pageAfter[Item any](asked Onward, items []Item, key func(Item) string) (page []Item, next string) {
	picked := pageFrom[Item](asked)
	for _, item := range items {
		picked.offer(key(item), item)
	}
	return picked.page()
}

// picker keeps one page of the items that it is offered, in whatever order they come.
// The cursor is a key and not a position, so rows that come and go between two pages move no others.
type picker[Item any] struct {
	cursor string
	// direction is 1 for a list that runs oldest first, and -1 for newest first.
	limit, direction int
	kept             []keyedItem[Item]
}

type keyedItem[Item any] struct {
	key  string
	item Item
}

func pageFrom[Item any](asked Onward) *picker[Item] {
	return &picker[Item]{cursor: asked.After, limit: asked.Limit, direction: 1}
}

func pageBefore[Item any](before string, limit int) *picker[Item] {
	return &picker[Item]{cursor: before, limit: limit, direction: -1}
}

func (p *picker[Item]) offer(key string, item Item) {
	if p.cursor == "" || cmp.Compare(key, p.cursor) == p.direction {
		if p.kept = append(p.kept, keyedItem[Item]{key, item}); len(p.kept) > 2*p.limit+1 {
			p.trim()
		}
	}
}

// hasMore reports whether there is more than a page. Items that come in order need not be offered after that.
func (p *picker[Item]) hasMore() bool { return len(p.kept) > p.limit }

// trim keeps one item beyond the page, by which to know that there are more.
func (p *picker[Item]) trim() {
	slices.SortStableFunc(p.kept, func(a, b keyedItem[Item]) int { return p.direction * cmp.Compare(a.key, b.key) })
	p.kept = p.kept[:min(len(p.kept), p.limit+1)]
}

func (p *picker[Item]) page() (page []Item, next string) {
	if p.trim(); p.hasMore() {
		p.kept, next = p.kept[:p.limit], p.kept[p.limit-1].key
	}
	page = make([]Item, len(p.kept))
	for i, kept := range p.kept {
		page[i] = kept.item
	}
	return page, next
}

// sortableInstant writes UTC so that text order is time order.
const sortableInstant = "20060102T150405.000000000"

// cursorOf joins the parts of a key. The comma sorts before all that a name may have, so the keys sort as their parts do.
func cursorOf(parts ...string) string { return strings.Join(parts, ",") }
