package reports

import (
	"cmp"
	"errors"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/engine/internal/minor"
	"github.com/novate-fx/novate/engine/internal/pnl"
	"github.com/novate-fx/novate/engine/internal/repricing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// readYesterday returns the last close, which is empty on a house's first day.
func (d *day) readYesterday() (closedDay, error) {
	if last := closed.Value(d.view).Last; last != 0 {
		return readClose(d.ctx, d.archives, last)
	}
	return closedDay{PnL: new(pnl.Close)}, nil
}

func (d *day) startPnL(view *book.State, final bool) (*pnl.Day, error) {
	yesterday, err := d.yesterday()
	if err == nil && yesterday.PnL == nil {
		yesterday.PnL = new(pnl.Close)
		*yesterday.PnL, err = pnl.InferClose(d.ctx, view, d.archives, yesterday.Date)
	}
	if err != nil {
		return nil, err
	}
	return pnl.NewDay(d.ctx, view, d.archives, d.Date, *yesterday.PnL, final)
}

func (d *day) recordsOf(member spec.PartyCode, open []*spec.Contract) (r pnl.Records, err error) {
	r = pnl.Records{
		Member: member, Open: open, Entries: d.entriesOf(member),
		Later:   d.entriesIn(book.Span{From: string(member) + "/" + d.Date.AddDays(1).String(), To: book.Prefix(string(member) + "/").To}),
		Aligned: func(date spec.Date) ([]pnl.Payment, error) { return d.alignedOn(date, member) },
	}
	if r.Opening, err = d.openingOf(member); err != nil {
		return r, err
	}
	if r.Corrected, err = d.correctedOf(member); err != nil {
		return r, err
	}
	r.Fee, r.FeeRates, err = d.feeOf(member)
	return r, err
}

// openingOf reads yesterday's closing marks. If an earlier release closed that day, they are among its values.
func (d *day) openingOf(member spec.PartyCode) ([]pnl.Opening, error) {
	yesterday, err := d.yesterday()
	if err != nil {
		return nil, err
	}
	report, wanted := dailyPnLName, []string{"contract_id", "currency", "closing_mark", "status"}
	if yesterday.PnL == nil {
		report, wanted = contractValues.Name, []string{"contract_id", "margin_currency", "variation_to_date"}
	}
	return pick(d, yesterday, report, member, wanted, func(cells [][]byte) (o pnl.Opening, taken bool, _ error) {
		mark, err := decimal.NewFromString(string(cells[2]))
		o.Contract, o.Mark = spec.ContractID(cells[0]), minor.Of(spec.Currency(cells[1]), mark)
		if len(cells) > 3 {
			o.Fixed = string(cells[3]) == string(spec.Fixed)
			o.Ended = !o.Fixed && string(cells[3]) != string(spec.Novated)
		}
		return o, o.Contract != "" && (!o.Ended || !o.Mark.IsZero()), err
	})
}

// alignedOn gives nothing while the date's rows are in an archive that is away, since a close must not wait for that.
func (d *day) alignedOn(date spec.Date, member spec.PartyCode) (marks []pnl.Payment, _ error) {
	then, err := readClose(d.ctx, d.archives, date)
	if err == nil {
		marks, err = pick(d, then, dailyPnLName, member, []string{"contract_id", "currency", "aligned_mark"}, func(cells [][]byte) (p pnl.Payment, taken bool, err error) {
			if taken = len(cells[2]) > 0; taken {
				p.Contract, p.Currency = spec.ContractID(cells[0]), spec.Currency(cells[1])
				p.Amount, err = decimal.NewFromString(string(cells[2]))
			}
			return p, taken, err
		})
	}
	if errors.Is(err, store.ErrArchiveAway) {
		return nil, nil
	}
	return marks, err
}

// correctedOf reads the outbox, which is long, only on a day with a correction.
func (d *day) correctedOf(member spec.PartyCode) (paid []pnl.Payment, _ error) {
	var latest spec.Date
	for c, err := range (correction.Register{From: d.archives, Member: member}).Before(d.ctx, "") {
		if latest = c.Date; err != nil {
			return nil, err
		}
		if latest <= d.Date {
			break
		}
	}
	if latest != d.Date {
		return nil, nil
	}
	first, err := d.firstNoticeFrom(member, d.Date.AddHouseDays(-1))
	if err != nil {
		return nil, err
	}
	err = d.notices(member, first, func(n *spec.Notice) error {
		if n.Kind == spec.ContractNotice && n.Event.Date == d.Date && slices.Contains([]string{repricing.SettlementCorrected, repricing.ExpiryCompensated}, n.Event.Name) {
			paid = append(paid, pnl.Payment{Contract: n.Contract.ID, Money: *n.Event.Money})
		}
		return nil
	})
	return paid, err
}

// feeOf returns what the day adds to the member's invoice, which is rounded once for the month.
func (d *day) feeOf(member spec.PartyCode) (fee decimal.Decimal, rates map[spec.Product]float64, _ error) {
	business, err := d.business()
	if err != nil {
		return fee, nil, err
	}
	volumes, err := business.Volumes(d.ctx, member)
	var month, today decimal.Decimal
	rates = map[spec.Product]float64{}
	for _, line := range business.Invoice(member).Lines {
		month = month.Add(line.Fee)
	}
	for _, v := range volumes {
		if today = today.Add(business.Fee(v)); v.Notional.IsPositive() {
			rates[v.Product] = cmp.Or(rates[v.Product], business.Fee(v).InexactFloat64()/v.Notional.InexactFloat64())
		}
	}
	return spec.USD.Round(month).Sub(spec.USD.Round(month.Sub(today))), rates, err
}
