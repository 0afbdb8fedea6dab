package reports

import (
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

var cashStatement = Report{
	Name: "cash-statement", Title: "Cash statement", Summary: "Each purse's opening balance, the day's entries, and its closing balance",
	Columns: columns(accountColumns, Text.named("purse currency kind"), Amount.named("amount balance"),
		Number.named("entry"), Date.named("value_date"), Time.named("at"), Text.named("reference")),
	kept: true,
	rows: func(d *day, member spec.PartyCode, emit emit) error {
		s, err := d.openStatement(member)
		if err == nil {
			err = s.emitBalances("opening balance", emit)
		}
		if err == nil {
			err = d.emitEntries(s, emit)
		}
		if err != nil {
			return err
		}
		return s.emitBalances("closing balance", emit)
	},
}

// statement keeps one member's running balances, in each Summary's Opening.
type statement struct {
	member spec.PartyCode
	purses []treasury.Summary
	places map[holding]int
}

type holding struct {
	purse    book.Purse
	currency spec.Currency
}

// openStatement starts from where the day before closed, and so before the backdated entries.
func (d *day) openStatement(member spec.PartyCode) (*statement, error) {
	ledger, err := treasury.ReadStatement(d.ctx, d.view, d.archives, treasury.Selection{Member: member, Period: spec.Period{First: d.Date, Last: d.Date}})
	if err != nil {
		return nil, err
	}
	s := &statement{member, ledger.Balances, map[holding]int{}}
	for at, p := range s.purses {
		s.places[holding{p.Purse, p.Currency}] = at
	}
	late, err := d.backdated()
	for _, entry := range late {
		s.credit(entry.From, entry.Money)
		s.credit(entry.To, entry.Neg())
	}
	return s, err
}

// readBackdated returns the entries made since the last close for a day that had closed, as by an expiry whose price came late.
func (d *day) readBackdated() (late []book.Entry, _ error) {
	const furthestDays = 30
	done := closed.Value(d.view)
	if done.Last == 0 {
		return nil, nil
	}
	for date := max(done.First, done.Last.AddHouseDays(-furthestDays)); date <= done.Last; date = date.AddHouseDays(1) {
		span := book.Prefix(date.String() + "/")
		span.From += book.Serial(done.Reached.Entry + 1)
		for entry, err := range book.Entries.Scan(d.ctx, d.archives, span) {
			if err != nil {
				return nil, err
			}
			if entry.Number <= d.After.Entry {
				late = append(late, entry)
			}
		}
	}
	return late, nil
}

// entriesOf yields the entries of a member's statement, the backdated ones first. It ends at the first error.
func (d *day) entriesOf(member spec.PartyCode) iter.Seq2[book.Entry, error] {
	return func(yield func(book.Entry, error) bool) {
		late, err := d.backdated()
		if err != nil {
			yield(book.Entry{}, err)
			return
		}
		for _, entry := range late {
			if (entry.From.Member() == member || entry.To.Member() == member) && !yield(entry, nil) {
				return
			}
		}
		d.entriesIn(book.Prefix(string(member) + "/" + d.Date.String() + "/"))(yield)
	}
}

// entriesIn yields those of the members' entries that had been made when the day closed.
func (d *day) entriesIn(span book.Span) iter.Seq2[book.Entry, error] {
	return func(yield func(book.Entry, error) bool) {
		for entry, err := range book.MemberEntries.Scan(d.ctx, d.archives, span) {
			if entry.Number <= d.After.Entry && !yield(entry, err) {
				return
			}
		}
	}
}

func (d *day) emitEntries(s *statement, emit emit) error {
	for entry, err := range d.entriesOf(s.member) {
		if err == nil {
			err = s.emitEntry(entry, emit)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// credit returns a purse's new balance, if the purse is the member's.
func (s *statement) credit(purse book.Purse, m spec.Money) (balance decimal.Decimal, own bool) {
	if purse.Member() != s.member {
		return balance, false
	}
	at, listed := s.places[holding{purse, m.Currency}]
	if !listed {
		s.places[holding{purse, m.Currency}] = len(s.purses)
		at, s.purses = len(s.purses), append(s.purses, treasury.Summary{Purse: purse, Currency: m.Currency})
	}
	s.purses[at].Opening = s.purses[at].Opening.Add(m.Amount)
	return s.purses[at].Opening, true
}

func (s *statement) emitEntry(e book.Entry, emit emit) error {
	for _, side := range []book.Balance{{Purse: e.From, Money: e.Neg()}, {Purse: e.To, Money: e.Money}} {
		if balance, own := s.credit(side.Purse, side.Money); own {
			row := purseCells(side.Purse, e.Currency, e.Kind, money(side.Money), amount(e.Currency, balance), serial(e.Number), e.Date.String(), instant(e.At), e.Reference)
			if err := emit(row); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *statement) emitBalances(kind string, emit emit) error {
	return emitEach(s.purses, emit, func(p treasury.Summary) Row {
		return purseCells(p.Purse, p.Currency, kind, "", amount(p.Currency, p.Opening), "", "", "", "")
	})
}

func purseCells(purse book.Purse, currency spec.Currency, then ...string) Row {
	member, rest, _ := strings.Cut(string(purse), "/")
	account, purpose, _ := strings.Cut(rest, ":")
	return append(Row{member, account, purpose, string(currency)}, then...)
}

var dailyVolumes = Report{
	Name: "daily-volumes", Title: "Daily volumes and fees", Summary: "The day's new contracts by product and pair, with the fees that they add",
	Columns: columns(Text.named("member product pair"), Number.named("contracts"), Amount.named("notional_usd fee_usd")),
	kept:    true,
	rows: func(d *day, member spec.PartyCode, emit emit) error {
		business, err := d.business()
		if err != nil {
			return err
		}
		volumes, err := business.Volumes(d.ctx, member)
		if err != nil {
			return err
		}
		return emitEach(volumes, emit, func(v treasury.Volume) Row {
			return Row{string(member), string(v.Product), v.Pair.String(), strconv.Itoa(v.Contracts), usd(v.Notional), usd(business.Fee(v))}
		})
	},
}

var monthlyVolumes = Report{
	Name: "monthly-volumes", Title: "Monthly volumes and fees", Summary: "The month's new contracts so far by product, and the total that will be invoiced",
	Columns: columns(Text.named("member month tariff product"), Number.named("contracts"), Amount.named("notional_usd fee_usd")),
	kept:    true,
	rows: func(d *day, member spec.PartyCode, emit emit) error {
		business, err := d.business()
		if err != nil {
			return err
		}
		invoice := business.Invoice(member)
		total := treasury.InvoiceLine{Product: "TOTAL", Fee: invoice.Total}
		for _, line := range invoice.Lines {
			total.Contracts, total.Notional = total.Contracts+line.Contracts, total.Notional.Add(line.Notional)
		}
		return emitEach(append(slices.Clip(invoice.Lines), total), emit, func(line treasury.InvoiceLine) Row {
			return Row{
				string(member), string(invoice.Month), string(invoice.Tariff), string(line.Product),
				strconv.Itoa(line.Contracts), usd(line.Notional), usd(line.Fee),
			}
		})
	},
}
