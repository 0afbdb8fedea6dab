package correction

import (
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Taking is all of one asset that a reversal takes from an account.
type Taking struct {
	Account spec.AccountID `json:"account"`
	// Asset is a currency or an ISIN.
	Asset  string          `json:"asset"`
	Amount decimal.Decimal `json:"amount"`
	// IsCollateral is false for a contribution or a pay-in.
	IsCollateral bool `json:"is_collateral,omitempty"`
	// Of names what is reversed.
	Of string `json:"of"`
}

// Proposal is what a reversal would take back, if it were approved.
type Proposal []Taking

var (
	// doubted holds the proposals that wait, each under its request's key.
	doubted          = book.NewTable[Proposal]("doubted_credit")
	doubtedByAccount = book.NewIndex(doubted, func(terms []string, p Proposal) []string {
		for _, t := range p {
			if term := t.Account.String(); !slices.Contains(terms, term) {
				terms = append(terms, term)
			}
		}
		return terms
	})
)

// ProposedBy returns what a command has taken back so far. It is empty unless the command is a reversal.
func ProposedBy(tx *book.Tx) (p Proposal) {
	var of string
	for _, change := range tx.Changes() {
		switch _, _, row := tx.Row(change); row := row.(type) {
		case Correction:
			if strings.HasSuffix(string(row.Kind), " reversed") {
				of = string(row.Kind) + "/" + row.Subject
			}
		case Leg:
			if of != "" && row.Account.Member != "" {
				p = p.with(Taking{row.Account, row.Asset, row.Amount.Neg(), row.Purse == "" || row.Purse == book.Cash(row.Account), of})
			}
		}
	}
	return slices.DeleteFunc(p, func(t Taking) bool { return !t.Amount.IsPositive() })
}

func (p Proposal) with(more Taking) Proposal {
	for i, t := range p {
		if t.Account == more.Account && t.Asset == more.Asset && t.IsCollateral == more.IsCollateral {
			p[i].Amount = t.Amount.Add(more.Amount)
			return p
		}
	}
	return append(p, more)
}

// Doubt keeps the collateral that would be taken from leaving its accounts, until the key is dropped.
func (p Proposal) Doubt(tx *book.Tx, key string) {
	if len(p) > 0 {
		doubted.Put(tx, key, p)
	}
}

// DropDoubt ends a proposal's wait, if there is one with the key.
func DropDoubt(tx *book.Tx, key string) {
	if _, waits := doubted.Get(tx.State, key); waits {
		doubted.Delete(tx, key)
	}
}

// Doubted returns the collateral that waiting reversals would take from an account. One that has been asked for twice counts once.
func Doubted(s *book.State, account spec.AccountID) (all Proposal) {
	counted := map[string]bool{}
	for p := range doubtedByAccount.Under(s, account.String(), "") {
		if counted[p[0].Of] {
			continue
		}
		counted[p[0].Of] = true
		for _, t := range p {
			if t.Account == account && t.IsCollateral {
				all = all.with(t)
			}
		}
	}
	return all
}
