package roster

import (
	"context"
	"strings"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Receipt is cash that has reached the house's bank for an account.
type Receipt struct {
	Account spec.AccountID `json:"account"`
	spec.Money
	// Reference names the payment, once for the whole house; letter case does not count.
	// With none, the cash is the account's opening balance in its currency.
	Reference string `json:"reference"`
}

// receipts holds every payment that has been credited, by reference.
var receipts = book.NewArchive[Receipt]("receipt")

// ReadReceipt returns the payment that a reference has credited, from outside a command.
func ReadReceipt(ctx context.Context, from store.Reader, reference string) (Receipt, bool, error) {
	return receipts.Read(ctx, from, capitals(reference))
}

// credit takes a repeat as done, and refuses another payment under a used reference.
func credit(tx *book.Tx, r Receipt) ([]Difference, error) {
	if r.Reference = strings.TrimSpace(r.Reference); r.Reference == "" {
		r.Reference = "opening balance of " + r.Account.String() + " in " + string(r.Currency)
	}
	if !spec.IsLine(r.Reference, spec.LongestReference) {
		return nil, spec.Invalid.Because("the reference %.40q must be one line of at most %d characters", r.Reference, spec.LongestReference)
	}
	key := capitals(r.Reference)
	if earlier, used := receipts.Get(tx, key); used {
		if earlier.Account != r.Account || earlier.Currency != r.Currency || !earlier.Amount.Equal(r.Amount) {
			return nil, spec.Conflict.Because("the reference %q has already credited %s to %s; give a further payment a reference of its own",
				r.Reference, earlier.Money, earlier.Account)
		}
		return nil, nil
	}
	if err := Deposit(tx, r.Account, r.Money, r.Reference); err != nil {
		return nil, err
	}
	receipts.Put(tx, key, r)
	held := spec.Money{Currency: r.Currency, Amount: tx.Balance(book.Cash(r.Account), r.Currency)}
	before := spec.Money{Currency: r.Currency, Amount: held.Amount.Sub(r.Amount)}
	return []Difference{{r.Account.String(), "deposit", before.String(), held.String()}}, nil
}
