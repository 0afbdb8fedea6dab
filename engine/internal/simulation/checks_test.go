package simulation_test

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/simulation/model"
	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/engine/verify"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// audit is what an onlooker knows who has read the journal, record by record.
type audit struct {
	chain journal.Chain
	state *book.State
	// received is what has passed between each account and the other members, price alignment apart.
	received map[model.Purse]decimal.Decimal
	// variation is the sum of each contract's daily variation margin, and
	// cash that of the entries which name it. Both are by contract ID.
	variation, cash map[string]decimal.Decimal
	// pooled is what each purse has paid into a default's pool.
	pooled map[pooling]decimal.Decimal
	// endings counts those of the model's that have been looked up.
	endings  int
	boundary *model.Boundary
}

func newAudit() audit {
	return audit{
		state: book.NewState(), received: map[model.Purse]decimal.Decimal{}, pooled: map[pooling]decimal.Decimal{},
		variation: map[string]decimal.Decimal{}, cash: map[string]decimal.Decimal{}, boundary: model.NewBoundary(),
	}
}

// check follows every step.
func (s *simulation) check() {
	s.Helper()
	view := s.house.View()
	s.replay()
	if !s.hashesDaily || strings.HasPrefix(s.doing, "end of day") {
		s.checkHash(view)
	}
	s.house.Must(faultsOf(verify.OpenBook(view)))
	s.house.Must(s.model.Agree(openContracts(view)))
	s.same("received", s.audit.received, s.model.Received)
	for _, ending := range s.model.Ended[s.audit.endings:] {
		s.checkEnding(ending)
	}
	s.audit.endings = len(s.model.Ended)
	s.checkPnL()
	for _, f := range s.failures {
		s.checkLoss(f)
	}
	if s.accounts != nil {
		s.checkAccounts()
	}
}

func (s *simulation) checkHash(view *book.State) {
	live, err := view.Hash()
	s.house.Must(err)
	if replayed, err := s.audit.state.Hash(); err != nil || replayed != live {
		s.Fatalf("replay gives the state %x, and the house has %x (%v)", replayed, live, err)
	}
}

func faultsOf(checks []verify.Check) error {
	if faults := verify.Faults(checks); len(faults) > 0 {
		return errors.New(strings.Join(faults, "\n"))
	}
	return nil
}

func openContracts(s *book.State) (open []*model.Contract) {
	for id, c := range book.Contracts.All(s) {
		contract := contractOf(c)
		if election, stands := settlement.Elections.Get(s, id); stands {
			contract.Instructed = &election.Exercised.BaseAmount
		}
		open = append(open, contract)
	}
	return open
}

func (s *simulation) same(what string, ledger, want map[model.Purse]decimal.Decimal) {
	for _, purse := range slices.AppendSeq(slices.Collect(maps.Keys(ledger)), maps.Keys(want)) {
		if !ledger[purse].Equal(want[purse]) {
			s.Fatalf("the ledger says that %v has %s %s, and it should be %s", purse, what, ledger[purse], want[purse])
		}
	}
}

func (s *simulation) replay() {
	records, err := s.store.Records(s.Context(), s.audit.chain.Number, 0)
	s.house.Must(err)
	for _, stored := range records {
		record, err := s.audit.chain.Next(stored)
		s.house.Must(err)
		before := s.audit.state.Freeze()
		_, err = s.audit.state.Apply(record)
		s.house.Must(err)
		paid := map[model.Purse]decimal.Decimal{}
		for _, change := range record.Changes {
			if change.Table == book.Entries.Key("").Table {
				var entry book.Entry
				s.house.Must(json.Unmarshal(change.Value, &entry))
				s.audit.count(entry, entry.To, entry.From, entry.Amount, paid)
				s.audit.count(entry, entry.From, entry.To, entry.Amount.Neg(), paid)
				s.followLoss(entry, entry.To, entry.From, entry.Amount)
				s.followLoss(entry, entry.From, entry.To, entry.Amount.Neg())
				s.followMoney(entry)
			}
		}
		s.same("had variation margin of", paid, s.audit.remark(before))
		s.checkBoundary(before)
	}
}

// count takes in one end of an entry, and adds any variation margin to paid.
func (a *audit) count(entry book.Entry, to, from book.Purse, amount decimal.Decimal, paid map[model.Purse]decimal.Decimal) {
	account, use, _ := strings.Cut(string(to), ":")
	purse := model.Purse{Account: account, Currency: string(entry.Currency)}
	if to.Member() != "" && from == book.Clearing && entry.Kind != "price alignment" {
		a.received[purse] = a.received[purse].Add(amount)
	}
	switch {
	case use != "cash":
	case entry.Kind == "variation margin" || entry.Kind == "NPV payment":
		paid[purse] = paid[purse].Add(amount)
	default:
		a.cash[entry.Reference] = a.cash[entry.Reference].Add(amount)
	}
}

// remark notes each contract's change in value if the last record ended a day, and returns each account's.
func (a *audit) remark(before *book.State) map[model.Purse]decimal.Decimal {
	due := map[model.Purse]decimal.Decimal{}
	if variation.MarkedOn(before) == variation.MarkedOn(a.state) {
		return due
	}
	for id, contract := range book.Contracts.All(a.state) {
		mark := variation.Mark(a.state, contract)
		change := mark.Amount.Sub(variation.Mark(before, contract).Amount)
		purse := model.Purse{Account: contract.Account.String(), Currency: string(mark.Currency)}
		due[purse], a.variation[id] = due[purse].Add(change), a.variation[id].Add(change)
	}
	return due
}

// checkEnding looks up a contract that has left memory.
func (s *simulation) checkEnding(ending model.Ending) {
	stored, found, err := book.EndedContracts.Read(s.Context(), s.store, ending.ID)
	if err != nil || !found || string(stored.Status) != ending.Status {
		s.Fatalf("contract %s should be %s, and the store has %+v (%v)", ending.ID, ending.Status, stored, err)
	}
	if ending.Product != model.NDF || stored.Status != spec.Settled {
		return
	}
	daily, net := stored.Carried.Add(s.audit.variation[ending.ID]), s.audit.cash[ending.ID]
	if !daily.Add(net).Equal(ending.Amount) {
		s.Fatalf("NDF %s had variation margin of %s and a net settlement amount of %s; they should come to %s", ending.ID, daily, net, ending.Amount)
	}
	if !daily.IsZero() && !net.IsZero() {
		s.model.Seen["NDF with variation margin reconciled"]++
	}
}

// checkRunOff insists that nothing is left of the contracts but their record.
func (s *simulation) checkRunOff() {
	s.step("a last morning", func() { s.advance(s.today().At(10, 0, spec.London)) })
	view := s.house.View()
	if left := book.Contracts.Len(view) + settlement.Elections.Len(view); left > 0 {
		s.Errorf("%d contracts and instructions are left in memory", left)
	}
	kinds := map[string]bool{}
	for _, timer := range book.Timers.All(view) {
		// What recurs has one timer, for a date or for nothing.
		if _, err := spec.ParseDate(timer.Subject); kinds[timer.Kind] || err != nil && timer.Subject != "" {
			s.Errorf("a timer is left: %+v", timer)
		}
		kinds[timer.Kind] = true
	}
	s.checkPursesAreEmpty(view)
	born := 0
	for _, err := range view.ContractsAfter(s.Context(), s.store, 0) {
		s.house.Must(err)
		born++
	}
	if born != len(s.model.Ended) {
		s.Errorf("the store has %d contracts, and the model %d", born, len(s.model.Ended))
	}
	report, err := verify.Store(s.Context(), s.store)
	s.house.Must(errors.Join(err, faultsOf(report.Checks)))
}

// checkPursesAreEmpty allows rounding one minor unit for each ten contracts.
func (s *simulation) checkPursesAreEmpty(view *book.State) {
	for _, balance := range book.Balances.All(view) {
		switch _, use, _ := strings.Cut(string(balance.Purse), ":"); use {
		case "clearing", "variation", "delivery", "settlement":
			s.Errorf("%s still holds %s", balance.Purse, balance.Money)
		case "rounding":
			if s.Log("rounding holds", balance.Money); balance.Amount.Abs().Shift(balance.Currency.Decimals()).IntPart() > int64(len(s.model.Ended)/10) {
				s.Errorf("rounding holds %s after %d contracts", balance.Money, len(s.model.Ended))
			}
		}
	}
}
