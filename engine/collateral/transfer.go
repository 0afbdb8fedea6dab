package collateral

import (
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Asset is an amount of cash, or a nominal amount of a security.
type Asset struct {
	// Asset is a currency or an ISIN.
	Asset  string          `json:"asset" required:"true"`
	Amount decimal.Decimal `json:"amount" required:"true"`
}

// Assets returns all that an account holds. A debit balance is no asset.
func Assets(s *book.State, account spec.AccountID) (assets []Asset) {
	for money := range s.Holdings(book.Cash(account)) {
		if money.Amount.IsPositive() {
			assets = append(assets, Asset{string(money.Currency), money.Amount})
		}
	}
	for _, held := range holdings.Under(s, under(account)) {
		assets = append(assets, Asset{held.ISIN, held.Nominal})
	}
	return assets
}

// Transfer moves an asset from one account to another. The caller judges
// whether the first can spare it. A refusal gives none of that account's figures.
func Transfer(tx *book.Tx, from, to spec.AccountID, asset Asset, reference string) error {
	i := Instruction{Account: from, Asset: asset.Asset, Amount: asset.Amount, Reference: reference}
	if err := i.check(tx.State); err != nil {
		return err
	}
	held := nominalOf(tx.State, from, i.Asset)
	if i.isCash() {
		held = tx.Balance(book.Cash(from), i.money().Currency)
	}
	if held.LessThan(i.Amount) {
		return spec.InsufficientCollateral.Because("the collateral to move is %s, and %s does not hold that much", i.what(), from)
	}
	if i.isCash() {
		moveCash(tx, book.Entry{Kind: "collateral transferred", From: book.Cash(from), To: book.Cash(to), Money: i.money(), Reference: reference})
	} else {
		pass(tx, from, to, i.Asset, i.Amount)
	}
	return nil
}

// moveCash posts an entry between two accounts on its own, so that it is taken
// for nobody's gain, and whatever of it is held back stays so where it arrives.
func moveCash(tx *book.Tx, entry book.Entry) {
	unfunded.Update(tx, tx.Today())
	tx.Post(entry)
	unfunded.Update(tx, tx.Today())
}
