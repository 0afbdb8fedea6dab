package pnl

import (
	"slices"
	"strings"

	"github.com/novate-fx/novate/engine/internal/minor"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// posting says where one kind of entry is shown.
type posting struct {
	column Column
	// byContract says that the entry's reference is a contract's ID.
	byContract bool
}

var postings = map[string]posting{
	"variation margin":      {VariationMargin, false},
	"NPV payment":           {VariationMargin, false},
	"price alignment":       {PriceAlignment, false},
	"variation transferred": {CarriedIn, false},
	"variation returned":    {VariationReturned, true},
	"variation retained":    {VariationRetained, true},
	"settlement amount":     {SettlementAmount, true},
	"termination amount":    {TerminationAmount, true},
	"fixing correction":     {Correction, false},
	"expiry compensation":   {Correction, false},
	"premium":               {Premium, true},
	"premium returned":      {Premium, true},
	"margin on premium":     {PremiumMargin, true},
	"delivery":              {BaseDelivered, true},
	"mandatory swap":        {BaseDelivered, true},
	"fees":                  {FeesPaid, false},
	"settlement event fee":  {FeesPaid, false},
	"auction price":         {AuctionPrice, false},
}

// sides visits what an entry moves for each of the member's accounts. An entry between two
// purses of one account counts once: the purses that only mirror marks and premiums are left out.
func (m *member) sides(e book.Entry, visit func(posting, spec.AccountID, spec.Money)) {
	p, shown := postings[e.Kind]
	if !shown {
		return
	}
	for _, side := range [...]book.Balance{{Purse: e.From, Money: e.Neg()}, {Purse: e.To, Money: e.Money}} {
		name, purpose, _ := strings.Cut(strings.TrimPrefix(string(side.Purse), string(m.Member)+"/"), ":")
		switch account := (spec.AccountID{Member: m.Member, Name: name}); {
		case side.Purse.Member() != m.Member:
		case p.column == CarriedIn:
			visit(p, account, side.Neg()) // The purse holds minus the marks.
		case p.column == VariationRetained || purpose != "variation" && purpose != "premium":
			visit(p, account, side.Money)
		}
	}
}

func (m *member) readLedger() error {
	for e, err := range m.Entries {
		if err != nil {
			return err
		}
		m.sides(e, func(p posting, account spec.AccountID, money spec.Money) {
			m.ledger.of(Holding{account, money.Currency}).add(p.column, minor.Of(money.Currency, money.Amount))
			if p.byContract && strings.HasPrefix(e.Reference, "C") {
				m.find(spec.ContractID(e.Reference)).pay(p.column, money)
			}
		})
	}
	return m.readLastMarks()
}

// readLastMarks is for contracts that were cancelled after the day ended. Only what
// the cancellation returned can say whether the day's run had paid on them by then.
func (m *member) readLastMarks() error {
	late := map[string]*line{}
	for i, c := range m.Open {
		if !c.EndedAt.IsZero() {
			late[string(c.ID)] = &m.lines[i]
		}
	}
	if len(late) == 0 {
		return nil
	}
	for e, err := range m.Later {
		if err != nil {
			return err
		}
		m.sides(e, func(p posting, _ spec.AccountID, money spec.Money) {
			if l := late[e.Reference]; l != nil && p.column == VariationReturned {
				l.happened().lastMark = minor.Of(money.Currency, money.Amount).Neg()
			} else if l != nil && p.column == VariationRetained {
				l.happened().lastMark = minor.Of(money.Currency, money.Amount)
			}
		})
	}
	return nil
}

// untraced says why an amount may be on an account's own row.
var untraced = map[Column]string{
	Fee:            "This part of the fee is for trades that the day's tally took over from an earlier day.",
	Correction:     "A correction is paid to the account that took over a ported one.",
	PriceAlignment: "This price alignment is for earlier nights, whose contracts are not known.",
}

// remainders returns a row for each account and currency in which the ledger has more than the contracts' rows.
// One that has only amounts of the whole account has no note.
func (m *member) remainders(sums totals) (rows []Row) {
	all := totals{}
	all.merge(m.ledger)
	for h := range sums {
		all.of(h)
	}
	for _, row := range all.rows() {
		var traced Amounts
		if sums[row.Holding] != nil {
			traced = *sums[row.Holding]
		}
		traced.add(CarriedIn, traced[CarriedOut])
		var notes []string
		for column := range ChangeInValue {
			if column == OpeningMark || column == CarriedOut || column == ClosingMark || column == AlignedMark || column == Fee || column.ofWholeAccount() {
				continue
			}
			if row.add(column, traced[column].Neg()); !row.Amounts[column].IsZero() {
				notes = append(notes, noteOn(column))
			}
		}
		if !row.Amounts[Fee].IsZero() {
			notes = append(notes, noteOn(Fee))
		}
		if row.Note = strings.Join(slices.Compact(notes), " "); !row.isZero() {
			rows = append(rows, row)
		}
	}
	return rows
}

func noteOn(column Column) string {
	if note, known := untraced[column]; known {
		return note
	}
	return "The ledger has this for the account, and no contract explains it."
}
