package delivery

import (
	"context"
	"reflect"
	"slices"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
)

// A day with more shares than mostInRow has them all in pages, so that no row grows with the accounts.
const mostInRow, pageSize = 256, 16

// pages is keyed by date, member, currency and number. A page is a day with a stretch of one net amount's
// shares, and nothing else. A complete day's pages are in completeDays, under the same keys.
var pages = book.NewTable[Day]("delivery_day_page")

func (d *Day) pagePrefix() string { return d.Date.String() + "/" }

// whole returns a stored day with all its shares, as a copy that may be changed.
func (d *Day) whole(s *book.State) *Day {
	day := d.draft()
	for _, page := range pages.Under(s, d.pagePrefix()) {
		day.addPage(page)
	}
	return day
}

func (d *Day) addPage(page Day) {
	shares := page.Funding[0]
	// Between two batches the pages can be ahead of the day's row.
	if at, found := d.find(shares.Member, shares.Currency); found {
		d.Funding[at].Accounts = append(d.Funding[at].Accounts, shares.Accounts...)
	}
}

// readPages gives a complete day its shares, if they are in pages.
func (d *Day) readPages(ctx context.Context, archives store.Reader) error {
	if len(d.Funding) == 0 || len(d.Funding[0].Accounts) > 0 {
		return nil
	}
	for page, err := range completeDays.Scan(ctx, archives, book.Prefix(d.pagePrefix())) {
		if err != nil {
			return err
		}
		d.addPage(page)
	}
	return nil
}

// cut returns the day's row, and hands any pages to keep.
func (d *Day) cut(keep func(key string, page Day)) Day {
	row, shares := d.draft(), 0
	for _, f := range row.Funding {
		shares += len(f.Accounts)
	}
	if shares <= mostInRow {
		return *row
	}
	for i, f := range row.Funding {
		number := uint64(0)
		for stretch := range slices.Chunk(f.Accounts, pageSize) {
			page := Funding{Member: f.Member, Accounts: stretch}
			page.Currency = f.Currency
			keep(d.keyOf(&f)+"/"+book.Serial(number), Day{Date: d.Date, Funding: []Funding{page}})
			number++
		}
		row.Funding[i].Accounts = nil
	}
	return *row
}

// store writes a whole day's row, and those of its pages that have changed. A day never loses a share, so none is left over.
func (d *Day) store(tx *book.Tx) {
	openDays.Put(tx, d.Date.String(), d.cut(func(key string, page Day) {
		if was, exists := pages.Get(tx.State, key); !exists || !reflect.DeepEqual(was.Funding[0].Accounts, page.Funding[0].Accounts) {
			pages.Put(tx, key, page)
		}
	}))
}

// archive takes a whole day out of memory.
func (d *Day) archive(tx *book.Tx) {
	openDays.Delete(tx, d.Date.String())
	completeDays.Put(tx, d.Date.String(), d.cut(func(key string, page Day) {
		pages.Delete(tx, key)
		completeDays.Put(tx, key, page)
	}))
}
