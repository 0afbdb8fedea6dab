package pnl

import (
	"cmp"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/minor"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/spec"
)

const daysInYear = 360

// Night is one end of day's price alignment in one currency.
type Night struct {
	Date     spec.Date     `json:"date"`
	Currency spec.Currency `json:"currency"`
	Days     int64         `json:"days"`
	// Rate is what has been paid so far, and Close the date whose rate it is. Both are zero while the night waits for one.
	Rate  decimal.Decimal `json:"rate"`
	Close spec.Date       `json:"close,omitzero"`
}

// arrear is what tonight pays for an earlier night, whose rate has come or been corrected.
type arrear struct {
	date     spec.Date
	currency spec.Currency
	rateDays decimal.Decimal
}

func (d *Day) days() int64 { return int64(d.date - cmp.Or(d.before.MarkedOn, d.date)) }

// reckonNights follows the rules by which the run has just paid.
func (d *Day) reckonNights() {
	closing := d.after.Market
	d.rateDays, d.after.Nights = map[spec.Currency]decimal.Decimal{}, nil
	for currency := range closing.Overnight {
		rate, _ := closing.OvernightRate(currency)
		d.rateDays[currency] = rate.Mul(decimal.NewFromInt(d.days()))
	}
	for _, night := range d.before.Nights {
		prices, kept := closing, true
		if night.Close != 0 {
			var c market.Close
			c, kept = market.CloseOn(d.view, night.Close)
			prices = c.Snapshot
		}
		if right, loaded := prices.OvernightRate(night.Currency); loaded {
			if more := right.Sub(night.Rate); !more.IsZero() {
				d.arrears = append(d.arrears, arrear{night.Date, night.Currency, more.Mul(decimal.NewFromInt(night.Days))})
			}
			night.Rate, night.Close = right, cmp.Or(night.Close, d.date)
		}
		if kept {
			d.after.Nights = append(d.after.Nights, night)
		}
	}
}

// noteNights remembers tonight in each currency in which a member has held marks.
func (d *Day) noteNights(sums totals) {
	for _, row := range sums.rows() {
		isNoted := func(n Night) bool { return n.Date == d.date && n.Currency == row.Currency }
		if row.Amounts[AlignedMark].IsZero() || slices.ContainsFunc(d.after.Nights, isNoted) {
			continue
		}
		night := Night{Date: d.date, Currency: row.Currency, Days: d.days()}
		if rate, loaded := d.after.Market.OvernightRate(row.Currency); loaded {
			night.Rate, night.Close = rate, d.date
		}
		d.after.Nights = append(d.after.Nights, night)
	}
}

// payArrears gives each contract its own part of the arrears, and returns the contract of every part.
func (m *member) payArrears() (owed []spec.ContractID, _ error) {
	for _, a := range m.arrears {
		marks, err := m.Aligned(a.date)
		if err != nil {
			return nil, err
		}
		for _, mark := range marks {
			if mark.Currency == a.currency {
				mark.Amount = minor.Of(a.currency, mark.Amount).Scale(a.rateDays, daysInYear).Neg().Decimal()
				m.find(mark.Contract).pay(PriceAlignment, mark.Money)
				owed = append(owed, mark.Contract)
			}
		}
	}
	return owed, nil
}

// shareRounding makes the arrears add up, since the ledger rounds them once for an account. The oldest
// contracts each take one minor unit of the difference. More than rounding can explain stays on the account's row.
func (m *member) shareRounding(owed []spec.ContractID) {
	if len(owed) == 0 {
		return
	}
	w, sums, takers := m.newWorker(), totals{}, map[Holding][]*line{}
	for i := range m.lines {
		var row Row
		w.roll(&row, &m.lines[i])
		sums.count(&row)
	}
	slices.Sort(owed)
	for _, id := range owed {
		if l := m.find(id); l.contract != nil {
			h := Holding{l.contract.Account, currencyOf(l.contract, PriceAlignment)}
			takers[h] = append(takers[h], l)
		}
	}
	for h, lines := range takers {
		left := less(m.ledger.of(h)[PriceAlignment], sums.of(h)[PriceAlignment]).Decimal()
		unit := spec.Money{Currency: h.Currency, Amount: decimal.New(int64(left.Sign()), -h.Currency.Decimals())}
		if units := left.Abs().Shift(h.Currency.Decimals()).IntPart(); units <= int64(len(lines)) {
			for _, l := range lines[:units] {
				l.pay(PriceAlignment, unit)
			}
		}
	}
}
