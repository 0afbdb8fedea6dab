package collateral

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/receipts"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// credit is a deposit or a lodgement.
type credit struct {
	// Name is for people, as in `deposit "WIRE-7"`.
	Name string          `json:"name"`
	USD  decimal.Decimal `json:"usd"`
}

// recentCredits holds each account's last few that stand, oldest first. Opening balances are no guide, and are left out.
var recentCredits = book.NewTable[[]credit]("recent_credits")

const mostRecent, timesUsual, shareOfCollateral = 5, 5, 20

// In USD, an ordinary credit is at least leastOrdinary, and a large account's share counts up to mostByShare.
var leastOrdinary, mostByShare = decimal.New(10, 6), decimal.New(100, 6)

// usual is the median, with zero for each credit that is lacking. So one or two large ones do not make the next ordinary.
func usual(recent []credit) decimal.Decimal {
	amounts := make([]decimal.Decimal, mostRecent)
	for i, c := range recent {
		amounts[i] = c.USD
	}
	slices.SortFunc(amounts, decimal.Decimal.Cmp)
	return amounts[mostRecent/2]
}

// sizeOf returns money's worth in USD. A new house may have no spot rate yet, and then each unit counts as a dollar.
func sizeOf(s *book.State, all ...spec.Money) (size decimal.Decimal) {
	for _, money := range all {
		worth, quoted := market.Basis.Value(s).InDollars(money)
		if !quoted {
			worth = money.Amount
		}
		size = size.Add(worth)
	}
	return size
}

func sizeOfAccount(s *book.State, account spec.AccountID) decimal.Decimal {
	return sizeOf(s, slices.AppendSeq(Proceeds(s, account), s.Holdings(book.Cash(account)))...)
}

// weigh takes a credit into its account's usual size. In a guarded house it refuses one that is far above that,
// unless it is confirmed. Held is what the account had before it, and what is the amount in words.
func (c credit) weigh(tx *book.Tx, account spec.AccountID, held decimal.Decimal, what string, confirmed bool) error {
	recent, _ := recentCredits.Get(tx.State, account.String())
	share := decimal.Min(mostByShare, held.DivRound(decimal.NewFromInt(shareOfCollateral), 0))
	most := decimal.Max(leastOrdinary, share, usual(recent).Mul(decimal.NewFromInt(timesUsual)))
	if tx.Safeguards().ConfirmUnusualDeposits && !confirmed && c.USD.GreaterThan(most) {
		if worth := spec.Dollars(c.USD).String(); what != worth {
			what += ", worth " + worth
		}
		last := "it has had no deposit or lodgement to compare it with"
		if len(recent) > 0 {
			last = fmt.Sprintf("its last was worth %s", spec.Dollars(recent[len(recent)-1].USD))
		}
		return spec.Invalid.Because("the amount of %s is %s, which is far above what is usual for %s: up to %s is ordinary, and %s; "+
			"correct it, or confirm it (set confirm in the request, or add --confirm to the command)", c.Name, what, account, spec.Dollars(most), last)
	}
	recentCredits.Put(tx, account.String(), slices.Concat(recent[max(0, len(recent)+1-mostRecent):], []credit{c}))
	return nil
}

// forgetCredit keeps one that has been reversed from counting towards its account's usual size.
func forgetCredit(tx *book.Tx, account spec.AccountID, name string) {
	if recent, found := recentCredits.Get(tx.State, account.String()); found {
		recentCredits.Put(tx, account.String(), slices.DeleteFunc(slices.Clone(recent), func(c credit) bool { return c.Name == name }))
	}
}

// WeighDeposits refuses, in a guarded house, any of a command's deposits after an entry that is far above its account's
// usual size and is not confirmed. It is for the engine's own packages.
func WeighDeposits(tx *book.Tx, after uint64, confirmed bool) error {
	deposits, fresh := depositsAfter(tx, after), map[spec.AccountID]decimal.Decimal{}
	for _, d := range deposits {
		fresh[d.Account] = fresh[d.Account].Add(sizeOf(tx.State, d.Money))
	}
	for _, d := range deposits {
		held := sizeOfAccount(tx.State, d.Account).Sub(fresh[d.Account])
		if err := (credit{d.Name, sizeOf(tx.State, d.Money)}).weigh(tx, d.Account, held, d.String(), confirmed); err != nil {
			return err
		}
	}
	return nil
}

// ForgetDeposit keeps one that has been reversed from being compared with later ones. It is for the engine's own packages.
func ForgetDeposit(tx *book.Tx, account spec.AccountID, money spec.Money, reference string) {
	receipt := receiptOfDeposit(account, money, reference)
	receipt.Forget(tx)
	forgetCredit(tx, account, receipt.Name)
}

func receiptOfDeposit(account spec.AccountID, money spec.Money, reference string) receipts.Receipt {
	return receipts.Receipt{Account: account, Money: money, Route: receipts.Deposit, Name: fmt.Sprintf("deposit %q", reference)}
}

func (i Instruction) lodgementName() string { return fmt.Sprintf("lodgement %q", i.Reference) }
