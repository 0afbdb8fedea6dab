package cash

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/engine/internal/overnight"
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Deposit is one that has been credited, with what only the archives know of it.
type Deposit struct {
	roster.Receipt
	at   time.Time
	past overnight.Past
}

// ReadDeposit is for outside a command. A receipt has no date, so it looks back through the member's ledger.
func ReadDeposit(ctx context.Context, archives store.Reader, reference string) (Deposit, error) {
	receipt, found, err := roster.ReadReceipt(ctx, archives, reference)
	switch {
	case err != nil:
		return Deposit{}, err
	case !found:
		return Deposit{}, spec.NotFound.Because("no deposit has the reference %.60q; the member's statement shows each one's", reference)
	}
	span := book.Prefix(string(receipt.Account.Member) + "/")
	span.Reverse = true
	for row, err := range book.Rows(ctx, archives, book.MemberEntries.Key("").Table, span) {
		var entry book.Entry
		if err == nil && bytes.Contains(row.Value, []byte(`"deposit"`)) {
			err = json.Unmarshal(row.Value, &entry)
		}
		if err != nil {
			return Deposit{}, err
		}
		if entry.Kind == "deposit" && entry.Reference == receipt.Reference {
			past, err := overnight.ReadPast(ctx, archives, entry.Date, receipt.Currency)
			return Deposit{receipt, entry.At, past}, err
		}
	}
	return Deposit{}, fmt.Errorf("the entry of deposit %q is missing from the store", receipt.Reference)
}

// ReversalOf returns the correction that has reversed a deposit, if any has.
func ReversalOf(tx *book.Tx, reference string) (correction.Correction, bool) {
	return correction.Earlier(tx, depositReversed, strings.ToUpper(strings.TrimSpace(reference)))
}

// ReverseDeposit takes back cash that never came, and the interest that it has earned.
func (a Act) ReverseDeposit(d Deposit) (Outcome, error) {
	if earlier, done := ReversalOf(a.Tx, d.Reference); done {
		return repeatOf(earlier), nil
	}
	o, err := a.open(correction.Correction{
		Kind: depositReversed, Cites: d.Reference, Subject: strings.ToUpper(d.Reference), Terms: termsOf(d.Receipt),
		Summary: fmt.Sprintf("The deposit %q of %s in %s is reversed.", d.Reference, d.Money, d.Account),
	})
	if err != nil {
		return Outcome{}, err
	}
	holder := a.holderOf(o, d.Account)
	o.Post(a.Tx, book.Entry{Kind: string(depositReversed), From: book.Cash(holder), To: book.Bank, Money: d.Money})
	collateral.ForgetDeposit(a.Tx, d.Account, d.Money, d.Reference)
	o.noteInterest(treasury.TakeBackInterest(a.Tx, o.Correction, d.Account, d.Money, d.past))
	a.restate(d.Account, holder, d.Money, d.at)
	return a.conclude(o, holder, d.Money), nil
}

func termsOf(r roster.Receipt) string {
	return fmt.Sprint(r.Account, " ", r.Currency, " ", r.Amount.String())
}

// CheckSentAgain judges deposits before they are credited. The reference of one that has been reversed stays
// used, so that a late repeat cannot bring the mistake back, nor a repeated reversal take the right one away.
func CheckSentAgain(tx *book.Tx, rows []roster.Row[roster.Receipt]) (warnings []roster.Difference, _ error) {
	const advice = "give the right deposit a reference of its own"
	for _, row := range rows {
		switch c, reversed := ReversalOf(tx, row.Edit.Reference); {
		case !reversed:
		case c.Terms != termsOf(row.Edit):
			return nil, spec.Conflict.Because("the reference %q is that of a deposit which %s has reversed, and stays used; %s", c.Cites, c.ID, advice)
		default:
			text := fmt.Sprintf("The deposit %q was reversed by %s, and is not credited again; %s.", c.Cites, c.ID, advice)
			warnings = append(warnings, roster.Difference{Subject: row.Edit.Account.String(), Field: "warning", To: text})
		}
	}
	return warnings, nil
}
