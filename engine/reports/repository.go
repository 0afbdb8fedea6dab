package reports

import (
	"slices"
	"strings"
	"sync"

	"github.com/novate-fx/novate/engine/settlement/compression"
	"github.com/novate-fx/novate/spec"
)

var repository = Report{
	Name: "repository", Title: "Trade repository file", Summary: "Each contract's birth, change and end, and the end of each original trade, once each",
	Columns: columns(
		Text.named("subject action event"), Time.named("at"), contractColumns, Text.named("prior_uti repository replaces"),
		termsColumns, Number.named("fixing_rate"), Amount.named("settlement_amount"),
	),
	rows: func(d *day, member spec.PartyCode, emit emit) error {
		compressed := sync.OnceValues(func() (map[spec.ContractID][]spec.ContractID, error) { return d.replacedByCompression(member) })
		return d.events(member, func(e event) error {
			switch {
			case e.change == compensated:
				return nil
			case e.Contract != nil && e.change == born && e.Contract.Origin == spec.FromCompression:
				replaced, err := compressed()
				if err != nil {
					return err
				}
				c := *e.Contract
				if all, found := replaced[c.ID]; found {
					c.Replaces = all
				}
				return emit(contractEntry(e, born, e.Event.Name, &c))
			case e.Contract != nil:
				return emit(contractEntry(e, e.change, e.Event.Name, e.Contract))
			case e.Status == spec.Novated:
				return d.novationEntries(e, emit)
			case endsEarly(e.Status):
				c, err := d.endedBy(&e.Notice)
				if err != nil || c.ID == "" {
					return err
				}
				return emit(contractEntry(e, ended, strings.ToLower(string(e.Status)), c))
			default:
				return nil
			}
		})
	},
}

// replacedByCompression lists all that each of the day's new contracts replaces. One born of a large lot names only the first itself.
func (d *day) replacedByCompression(member spec.PartyCode) (map[spec.ContractID][]spec.ContractID, error) {
	results, err := compression.Read(d.ctx, d.archives, member, d.Date)
	replaced := map[spec.ContractID][]spec.ContractID{}
	for _, result := range results {
		for _, c := range result.Born {
			replaced[c.ID] = result.Ended
		}
	}
	return replaced, err
}

// novationEntries ends the original trade once in any one file: beside the
// buyer's contract, or beside the seller's if the file does not have the buyer's.
func (d *day) novationEntries(e event, emit emit) error {
	if e.Side == spec.Buy || d.only != "" && d.only != e.Trade.Buying.Account.Member {
		original := &spec.Contract{Trade: e.Trade.ID, UTI: e.Trade.PriorUTI, Terms: e.Trade.Terms}
		original.Account.Member = e.Party
		if err := emit(entry("original trade", e, ended, "cleared", original, "")); err != nil {
			return err
		}
	}
	return emit(contractEntry(e, born, "novated", registered(&e.Notice)))
}

func contractEntry(e event, action change, why string, c *spec.Contract) Row {
	var priorUTI string
	if e.Trade != nil {
		priorUTI = e.Trade.PriorUTI
	}
	return entry("contract", e, action, why, c, priorUTI)
}

func entry(subject string, e event, action change, why string, c *spec.Contract, priorUTI string) Row {
	var reportedTo string
	if e.Trade != nil {
		reportedTo = e.Trade.Repository
	}
	var fixed [2]string
	if c.Fixing != nil {
		fixed = [...]string{c.Fixing.Rate.String(), usd(*c.SettlementAmount)}
	}
	return slices.Concat(
		Row{subject, string(action), why, instant(e.At)}, contractCells(c, e.Trade),
		Row{priorUTI, reportedTo, contractList(c.Replaces)}, termsCells(c.Terms), fixed[:],
	)
}
