package engine_test

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"testing"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

// fixSession sends requests as the FIX acceptor does, each under a name.
type fixSession struct {
	*enginetest.House
	party spec.PartyCode
	next  int
}

// send returns once the request is durable, which it is before it is answered if it has been deferred.
func (s *fixSession) send(name string, body spec.Body) {
	s.TB.Helper()
	s.next++
	taken := make(chan error, 1)
	request := spec.Request{Origin: spec.Origin{Party: s.party, Protocol: spec.FIX50, MessageID: name}, Session: &spec.Session{NextIn: s.next}, Body: body}
	s.Must(s.Take(s.TB.Context(), request, func(err error) { taken <- err }))
	s.Must(<-taken)
}

func (s *fixSession) expectAnswers(want ...string) {
	s.TB.Helper()
	notices, err := book.ReadNotices(s.TB.Context(), s.Archives(), s.party, 1, s.View().LastNotice(s.party))
	s.Must(err)
	var got []string
	for _, n := range notices {
		if n.Answers != nil && n.Answers.MessageID != "" {
			got = append(got, n.Answers.MessageID+" "+string(n.Status))
		}
	}
	if stored, _ := book.Sessions.Get(s.View(), string(s.party)); !slices.Equal(got, want) || stored.NextIn != s.next {
		s.TB.Fatalf("the answers are %q, want %q; the session is at %d of %d", got, want, stored.NextIn, s.next)
	}
}

func eurosAtPar(buyer, seller, amount string) spec.Deal {
	return enginetest.Between(buyer, seller, spec.Terms{
		Product: spec.Forward, TradeDate: spectest.Date("2026-06-15"), Pair: spec.MarketPair(spec.EUR, spec.USD),
		Leg: spec.Leg{BaseAmount: spectest.Decimal(amount), QuoteAmount: spectest.Decimal(amount), SettlementDate: spectest.Date("2026-07-15")},
	})
}

func TestASessionsRequestsOvertakeOneThatWaitsUnlessTheyDependOnIt(t *testing.T) {
	t.Parallel()
	h := enginetest.New(t)
	// Two of these are over the settlement limit.
	large := eurosAtPar("AAA", "BBB", "3000000000")
	held, free := h.Register(large), h.Register(eurosAtPar("FUND", "CCC", "1000000"))
	venue := &fixSession{House: h, party: "VENUE"}
	early := []string{"small NOVATED", "free CANCELLED", "too large REJECTED"}
	h.Must(h.Hold(t.Context(), func(ctx context.Context) error {
		venue.send("held", spec.Cancellation{ClearingID: held.ID})
		venue.send("free", spec.Cancellation{ClearingID: free.ID})
		venue.send("small", h.Presentation(eurosAtPar("AAA", "BBB", "1000000")).Body)
		venue.expectAnswers(early[0])
		h.HoldOnly(ctx, enginetest.Account("AAA/H"))
		venue.send("corrected", h.Presentation(large).Body)
		venue.send("again", spec.Cancellation{ClearingID: held.ID})
		venue.send("too large", h.Presentation(eurosAtPar("FUND", "CCC", "6000000000")).Body)
		venue.expectAnswers(early...)
		return nil
	}))
	venue.expectAnswers(append(early, "held CANCELLED", "corrected NOVATED", "again CANCEL REJECTED")...)
	h.ExpectSound()
}

func TestACorrectedPackageWaitsForTheCancellationAndTheNextWithItsIDWaitsForIt(t *testing.T) {
	t.Parallel()
	h := enginetest.New(t)
	large, small := eurosAtPar("AAA", "BBB", "3000000000"), eurosAtPar("AAA", "BBB", "1000000")
	wrong, venue := h.Register(large), &fixSession{House: h, party: "VENUE"}
	h.Must(h.Hold(t.Context(), func(context.Context) error {
		venue.send("cancel", spec.Cancellation{ClearingID: wrong.ID})
		for i, deal := range []spec.Deal{small, large, small, small} {
			part := h.Presentation(deal).Body.(spec.Presentation)
			part.Parts[0].Package = &spec.Package{ID: "P", Size: 2}
			venue.send(strconv.Itoa(i), part)
		}
		venue.expectAnswers()
		return nil
	}))
	venue.expectAnswers("cancel CANCELLED", "0 NOVATED", "1 NOVATED", "2 NOVATED", "3 NOVATED")
	h.ExpectSound()
}

func TestATradeThatWaitsKeepsItsID(t *testing.T) {
	t.Parallel()
	h := enginetest.New(t)
	large := eurosAtPar("AAA", "BBB", "3000000000")
	wrong, venue := h.Register(large), &fixSession{House: h, party: "VENUE"}
	corrected := h.Presentation(large).Body.(spec.Presentation)
	reused := h.Presentation(eurosAtPar("AAA", "BBB", "1000")).Body.(spec.Presentation)
	id := corrected.Parts[0].TradeID
	reused.Parts[0].TradeID = id
	h.Must(h.Hold(t.Context(), func(context.Context) error {
		venue.send("cancel", spec.Cancellation{ClearingID: wrong.ID})
		venue.send("corrected", corrected)
		venue.send("reused", reused)
		venue.send("second thoughts", spec.Cancellation{TradeID: id})
		venue.expectAnswers()
		return nil
	}))
	venue.expectAnswers("cancel CANCELLED", "corrected NOVATED", "reused REJECTED", "second thoughts CANCELLED")
	h.ExpectSound()
}

func TestADeferredInstructionSurvivesACrashAndKeepsItsTime(t *testing.T) {
	t.Parallel()
	h := enginetest.New(t)
	deal := eurosAtPar("AAA", "BBB", "1000000")
	deal.Terms.Product, deal.Terms.ValuationDate = spec.Option, spectest.Date("2026-07-13")
	deal.Terms.Option = &spec.OptionTerms{Right: spec.Call, Cut: spec.NewYorkCut, Premium: spec.MoneyOf(spec.USD, 1000)}
	option, member := h.Register(deal), &fixSession{House: h, party: "AAA"}
	h.Must(h.Hold(t.Context(), func(ctx context.Context) error {
		member.send("abandon", spec.Instruction{Option: string(option.ID), Abandon: true})
		member.expectAnswers()
		h.Must(h.Do(ctx, registrar.Command{At: spectest.Time("2026-07-13T15:00:00Z"), Decide: func(*book.Tx) error { return nil }}))
		h.Halt(errors.New("killed"))
		return nil
	}))
	for range 2 {
		h.Restart()
		member.expectAnswers("abandon INSTRUCTION ACCEPTED")
	}
}

func TestACallerWaitsOnlyWhileItsAccountsAreHeld(t *testing.T) {
	t.Parallel()
	h := enginetest.New(t)
	trades := [...]*spec.Trade{h.Register(eurosAtPar("AAA", "BBB", "1000000")), h.Register(eurosAtPar("FUND", "BBB", "1000000"))}
	cancelled := make(chan spec.ClearingID, len(trades))
	h.Must(h.Hold(t.Context(), func(ctx context.Context) error {
		for _, trade := range trades {
			go func() {
				if answers, err := h.Ask(t.Context(), enginetest.Cancellation(trade.ID)); err != nil || answers[0].Status != spec.Cancelled {
					t.Errorf("answers %+v, error %v", answers, err)
				}
				cancelled <- trade.ID
			}()
		}
		h.Register(eurosAtPar("BBB", "CCC", "1000000"))
		h.HoldOnly(ctx, enginetest.Account("AAA/H"))
		if first := <-cancelled; first != trades[1].ID || h.Holds("AAA/H") != 1 {
			t.Errorf("%s was cancelled first, and AAA/H holds %d", first, h.Holds("AAA/H"))
		}
		return nil
	}))
	<-cancelled
	h.ExpectSound()
}
