package receipts

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// sample is one of an account's latest deposits.
type sample struct {
	Reference string          `json:"reference"`
	Amount    decimal.Decimal `json:"amount"`
}

// samples holds, by account and currency, the last few deposits that stand, oldest first. Opening balances are no guide, and are left out.
var samples = book.NewTable[[]sample]("recent_deposits")

const mostSamples, timesUsual, shareOfCash = 5, 5, 20

// An ordinary deposit is at least leastOrdinary, and a large account's share counts up to mostByShare. Both are in the deposit's own currency, since a slip is one of digits.
var leastOrdinary, mostByShare = decimal.New(25, 6), decimal.New(100, 6)

func sampleKey(account spec.AccountID, currency spec.Currency) string {
	return account.String() + " " + string(currency)
}

// usual is the median, with zero for each sample that is lacking. So one or two large deposits do not make the next one ordinary.
func usual(recent []sample) decimal.Decimal {
	amounts := make([]decimal.Decimal, mostSamples)
	for i, s := range recent {
		amounts[i] = s.Amount
	}
	slices.SortFunc(amounts, decimal.Decimal.Cmp)
	return amounts[mostSamples/2]
}

// Weigh takes the deposits that a command has made after an entry into their accounts' usual sizes.
// In a guarded house it refuses one that is far above that, unless it is confirmed.
func Weigh(tx *book.Tx, after uint64, confirmed bool) error {
	var deposits []book.Entry
	fresh := map[string]decimal.Decimal{}
	for _, number := range slices.Collect(tx.EntriesAfter(after)) {
		entry, _ := book.Entries.Get(tx, tx.Today().String()+"/"+book.Serial(number))
		if account, toCash := entry.To.CashAccount(); toCash {
			key := sampleKey(account, entry.Currency)
			deposits, fresh[key] = append(deposits, entry), fresh[key].Add(entry.Amount)
		}
	}
	for _, deposit := range deposits {
		account, _ := deposit.To.CashAccount()
		held := tx.Balance(deposit.To, deposit.Currency).Sub(fresh[sampleKey(account, deposit.Currency)])
		if err := weigh(tx, account, deposit, held, confirmed); err != nil {
			return err
		}
	}
	return nil
}

func weigh(tx *book.Tx, account spec.AccountID, deposit book.Entry, held decimal.Decimal, confirmed bool) error {
	key := sampleKey(account, deposit.Currency)
	recent, _ := samples.Get(tx.State, key)
	share := decimal.Min(mostByShare, held.DivRound(decimal.NewFromInt(shareOfCash), 0))
	most := decimal.Max(leastOrdinary, share, usual(recent).Mul(decimal.NewFromInt(timesUsual)))
	if tx.Safeguards().ConfirmUnusualDeposits && !confirmed && deposit.Amount.GreaterThan(most) {
		money := func(amount decimal.Decimal) spec.Money { return spec.Money{Currency: deposit.Currency, Amount: amount} }
		last := "it has had no deposit in " + string(deposit.Currency) + " to compare it with"
		if len(recent) > 0 {
			last = fmt.Sprintf("its last was %s", money(recent[len(recent)-1].Amount))
		}
		return spec.Invalid.Because("the amount of deposit %q is %s, which is far above what is usual for %s: up to %s is ordinary, and %s; "+
			"correct it, or confirm it (set confirm in the request, or add --confirm to the command)", deposit.Reference, deposit.Money, account, money(most), last)
	}
	samples.Put(tx, key, slices.Concat(recent[max(0, len(recent)+1-mostSamples):], []sample{{deposit.Reference, deposit.Amount}}))
	return nil
}

// OfDeposit returns a deposit's receipt.
func OfDeposit(account spec.AccountID, money spec.Money, reference string) Receipt {
	return Receipt{Account: account, Money: money, Route: Deposit, Name: fmt.Sprintf("deposit %q", reference)}
}

// ForgetDeposit is Forget for a deposit, which then counts no more towards its account's usual size.
func ForgetDeposit(tx *book.Tx, account spec.AccountID, money spec.Money, reference string) {
	OfDeposit(account, money, reference).Forget(tx)
	key := sampleKey(account, money.Currency)
	if recent, found := samples.Get(tx.State, key); found {
		samples.Put(tx, key, append([]sample{}, slices.DeleteFunc(slices.Clone(recent), func(s sample) bool { return s.Reference == reference })...))
	}
}
