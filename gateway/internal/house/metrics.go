package house

import (
	"maps"
	"slices"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/gateway/internal/monitor"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Metrics returns the house's metrics as Prometheus reads them. It asks neither
// the writer nor the store, so it answers when they do not.
func (h *House) Metrics() ([]byte, error) {
	view := h.View()
	now := monitor.Standing{
		Ready: h.wasReady() && h.FIXAddress() != "", Leader: h.Leads() && h.Err() == nil, OpenContracts: book.Contracts.Len(view),
		Market: h.MarketAge(), Overruns: h.Overruns(),
	}
	_, faults := h.LastProof()
	now.Schedule = monitor.Schedule{Lanes: h.Schedule.Status(), Paused: schedule.IsPaused(view), NotFlat: faults > 0}
	for _, call := range collateral.Outstanding(view, "") {
		if call.Status == collateral.Overdue {
			now.OverdueCalls++
		}
	}
	for _, box := range letters.Mailboxes.All(view) {
		now.MailWaiting += box.Waiting()
	}
	for _, session := range h.Sessions() {
		now.Sessions = append(now.Sessions, monitor.Session{Party: session.Party, LoggedOn: session.LoggedOn, Lag: session.Lag})
	}
	old := h.Keeper.LastStatus()
	now.Archive = monitor.Archive{Failing: old.SealFailure != "", Segments: old.Segments, ReadFailures: old.ReadFailures, Bytes: old.Bytes}
	return h.Monitor.Metrics(now)
}

// MarketAge says how fresh the house's prices are.
func (h *House) MarketAge() monitor.Market {
	view, today := h.View(), spec.BusinessDate(h.Now())
	basis := market.Basis.Value(view)
	if basis == nil {
		return monitor.Market{}
	}
	age := monitor.Market{At: basis.At, Usable: market.TooOld(view, today, slices.Collect(maps.Keys(basis.Currencies))...) == nil}
	oldest := slices.Min(slices.AppendSeq([]spec.Date{basis.AsOf}, maps.Values(basis.Observed)))
	for date := oldest; date < today && !basis.Synthetic; date = date.AddHouseDays(1) {
		age.AgeDays++
	}
	return age
}
