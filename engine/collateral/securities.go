package collateral

import (
	"regexp"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/slip"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Security is a bond that the house accepts as cover for initial margin.
type Security struct {
	ISIN     string        `json:"isin"`
	Name     string        `json:"name,omitempty"`
	Currency spec.Currency `json:"currency"`
	// Price is for 100 of nominal, with accrued interest. Haircut is a
	// percentage; at 100 the security covers nothing and no more can be lodged.
	Price    decimal.Decimal `json:"price"`
	Haircut  decimal.Decimal `json:"haircut"`
	PricedOn spec.Date       `json:"priced_on"`
	// Confirmed is set if the operator vouched for the price, which lets through one that looks like a slip or is unusual.
	Confirmed bool `json:"confirmed,omitempty"`
}

// CurrencyHaircut returns the percentage that its currency takes off what its own haircut leaves.
func (s Security) CurrencyHaircut(state *book.State) decimal.Decimal {
	if s.Currency == spec.USD {
		return decimal.Zero
	}
	return SettingsOf(state).haircut(s.Currency)
}

type holding struct {
	ISIN    string          `json:"isin"`
	Nominal decimal.Decimal `json:"nominal"`
	// account is for Totals, and is empty in a row that has been read from the store.
	account spec.AccountID
}

var (
	// Securities holds the eligible securities by ISIN. Change it through SetSecurity or SetHaircut.
	Securities = book.NewTable[Security]("security")
	// closingTerms holds each security as it stood at the last close before the day on which it was priced.
	closingTerms = book.NewTable[Security]("security_close")
	// holdings is keyed by account, then ISIN.
	holdings = book.NewTable[holding]("security_holding")

	isinPattern = regexp.MustCompile(`^[A-Z]{2}[A-Z0-9]{9}\d$`)
	// highestPrice catches a price that has lost its decimal point.
	highestPrice = decimal.NewFromInt(500)
)

// SetSecurity makes a security eligible, or changes its price or haircut. Cover follows at once.
// A house that announces its changes must change a haircut through SetHaircut.
func SetSecurity(tx *book.Tx, security Security) (Security, error) {
	listed, known := Securities.Get(tx.State, security.ISIN)
	_, deliverable := tx.Rules().Catalogue.Centres[security.Currency]
	switch {
	case !isinPattern.MatchString(security.ISIN):
		return Security{}, spec.Invalid.Because("the ISIN is %.40q; it must be two letters, nine letters or digits, and a digit", security.ISIN)
	case !spec.IsLine(security.Name, spec.LongestReference):
		return Security{}, spec.Invalid.Because("the name %.40q must be one line of at most %d characters", security.Name, spec.LongestReference)
	case !deliverable:
		return Security{}, spec.Invalid.Because("the currency is %.40q; a security must be in a deliverable currency", security.Currency)
	case known && listed.Currency != security.Currency:
		return Security{}, spec.Conflict.Because("the currency is %s, but %s is listed in %s, which cannot change", security.Currency, security.ISIN, listed.Currency)
	case !security.Price.IsPositive() || security.Price.GreaterThan(highestPrice):
		return Security{}, spec.Invalid.Because("the price is %s; it is for 100 of nominal, and must be above zero and at most %s", security.Price, highestPrice)
	}
	if err := checkPercentage("the haircut", security.Haircut); err != nil {
		return Security{}, err
	}
	if known && tx.Safeguards().AnnounceChanges && !security.Haircut.Equal(listed.Haircut) {
		return Security{}, spec.Conflict.Because("the haircut is %s, but that of %s is %s, and members must have notice of a change; give %[3]s here, and announce securities.%[2]s.haircut",
			security.Haircut, security.ISIN, listed.Haircut)
	}
	if err := security.checkPrice(tx, listed); err != nil {
		return Security{}, spec.Invalid.Because("the price %v", err)
	}
	if known && listed.PricedOn < tx.Today() {
		closingTerms.Put(tx, listed.ISIN, listed)
	}
	if security.PricedOn = tx.Today(); security.Name == "" {
		security.Name = listed.Name
	}
	Securities.Put(tx, security.ISIN, security)
	return security, nil
}

// SetHaircut changes a listed security's haircut, and leaves its price and that price's date.
func SetHaircut(tx *book.Tx, isin string, haircut decimal.Decimal) error {
	security, known := Securities.Get(tx.State, isin)
	if !known {
		return spec.NotFound.Because("the house lists no such security")
	}
	if err := checkPercentage("the haircut", haircut); err != nil {
		return err
	}
	security.Haircut = haircut
	Securities.Put(tx, isin, security)
	return nil
}

// checkPrice judges a new price by the last close. On a security's first day it goes by the listed price, and before that by par.
func (s Security) checkPrice(tx *book.Tx, listed Security) error {
	const par, leastHaircut = 100, 1
	if s.Price.Equal(listed.Price) {
		return nil
	}
	j, last := market.Judge(tx, s.Confirmed), slip.Reference{Name: "par", Value: par, Provisional: true}
	closing, closed := closingTerms.Get(tx.State, s.ISIN)
	if listed.ISIN != "" && listed.PricedOn < tx.Today() {
		closing, closed = listed, true
	}
	if closed {
		listed, last = closing, slip.Reference{Name: "the last close", Value: closing.Price.InexactFloat64(), Date: closing.PricedOn}
	} else if listed.ISIN != "" {
		last.Name, last.Value = "the listed price", listed.Price.InexactFloat64()
	}
	price := slip.Price{Kind: slip.Positive, Value: s.Price.InexactFloat64(), Close: last}
	if listed.ISIN != "" {
		// A haircut is to a bond what the margin rate is to a currency.
		covered := last.Value * max(listed.Haircut.InexactFloat64(), leastHaircut) / 100
		price.Bands = []slip.Band{j.IfGuarded(slip.Within(covered, last, "its haircut"))}
	}
	return j.Check(price)
}

func nominalOf(s *book.State, account spec.AccountID, isin string) decimal.Decimal {
	held, _ := holdings.Get(s, under(account)+isin)
	return held.Nominal
}

// hold adds to an account's holding, or takes from it if the nominal is negative.
func hold(tx *book.Tx, account spec.AccountID, isin string, nominal decimal.Decimal) {
	if nominal = nominal.Add(nominalOf(tx.State, account, isin)); nominal.IsZero() {
		holdings.Delete(tx, under(account)+isin)
	} else {
		holdings.Put(tx, under(account)+isin, holding{isin, nominal, account})
	}
}
