package reconcile

import (
	"bytes"

	"github.com/novate-fx/novate/engine/reports"
	"github.com/novate-fx/novate/spec"
)

// ContractsIn returns the contracts of a day's report open-contracts, which is all that the house keeps of that day's book.
func ContractsIn(report reports.Edition) ([]*spec.Contract, error) {
	var text bytes.Buffer
	if err := report.WriteCSV(&text); err != nil {
		return nil, err
	}
	book, err := Options{}.read("the house's own report", text.Bytes(), 0)
	if err != nil {
		return nil, spec.Invalid.Because("the book of %s cannot be reconciled whole: %v", report.Date, err)
	}
	contracts := make([]*spec.Contract, len(book.rows))
	for i, r := range book.rows {
		contracts[i] = r.contract()
		contracts[i].NearLegSettled = r.settlementDate <= report.Date
	}
	return contracts, nil
}

// contract undoes a row of the house's own report.
func (r *row) contract() *spec.Contract {
	s := r.restate(r.pair, true)
	terms := spec.Terms{
		Product: spec.Product(r.product), TradeDate: r.tradeDate, Pair: r.pair, ValuationDate: r.valuationDate, RateOption: r.rateOption,
		Leg: spec.Leg{BaseAmount: s.base, QuoteAmount: s.quote, SettlementDate: r.settlementDate},
	}
	if r.farDate != 0 {
		terms.Far = &spec.Leg{BaseAmount: r.farFirst, QuoteAmount: r.farSecond, SettlementDate: r.farDate}
	}
	if r.right != "" {
		paid := spec.Money{Currency: r.premiumCurrency, Amount: r.premium}
		terms.Option = &spec.OptionTerms{Right: r.right, Cut: spec.Cut(r.cut), Premium: paid, PremiumDate: r.premiumDate}
	}
	return &spec.Contract{
		ID: spec.ContractID(r.ids[atContractID]), Trade: spec.ClearingID(r.ids[atClearingID]), UTI: r.ids[atUTI], Side: r.side, Terms: terms,
		Provenance: spec.Provenance{Source: spec.PartyCode(r.source), TradeID: r.ids[atTradeID], Reference: r.ids[atReference]},
		Booking:    spec.Booking{Account: spec.AccountID{Member: spec.PartyCode(r.member), Name: r.account}, SubAccount: r.subAccount},
	}
}
