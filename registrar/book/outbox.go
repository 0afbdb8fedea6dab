package book

import (
	"context"
	"fmt"

	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

var (
	notices = NewLog[spec.Notice]("notice")
	// Sessions holds each party's FIX session, by party code.
	Sessions = NewTable[spec.Session]("session")
)

func outboxSeries(party spec.PartyCode) string { return "outbox/" + string(party) }

func noticeKey(party spec.PartyCode, number uint64) string {
	return string(party) + "/" + Serial(number)
}

// Notify numbers and stamps a notice and puts it in its party's outbox. Its
// Trade, if any, is the whole trade: readers hide what the party may not see.
func (tx *Tx) Notify(notice spec.Notice) {
	notice.Number, notice.At = tx.Next(outboxSeries(notice.Party)), tx.Now
	notices.Put(tx, noticeKey(notice.Party, notice.Number), notice)
	tx.notices = append(tx.notices, notice)
}

// LastNotice returns the number of the last notice in a party's outbox.
func (s *State) LastNotice(party spec.PartyCode) uint64 {
	last, _ := counters.Get(s, outboxSeries(party))
	return last
}

// ReadNotices returns a party's durable notices from first to last, each with
// its whole trade.
func ReadNotices(ctx context.Context, from store.Reader, party spec.PartyCode, first, last uint64) ([]spec.Notice, error) {
	var keys []string
	for number := first; number <= last; number++ {
		keys = append(keys, noticeKey(party, number))
	}
	read, err := notices.ReadAll(ctx, from, keys)
	if err != nil {
		return nil, err
	}
	for i, notice := range read {
		if notice.Number == 0 {
			return nil, fmt.Errorf("notice %s is missing from the store", keys[i])
		}
		keys[i] = string(notice.ClearingID)
	}
	trades, err := Trades.ReadAll(ctx, from, keys)
	for i, trade := range trades {
		read[i].Trade = trade
	}
	return read, err
}
