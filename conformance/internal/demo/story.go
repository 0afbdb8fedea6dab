package demo

import (
	"context"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/spec"
)

// members are the members in the story, by BIC.
var members = map[string]spec.PartyCode{rig.AAA: "AAA", rig.BBB: "BBB", rig.CCC: "CCC"}

// story is what the chapters share.
type story struct {
	page
	house *rig.House
	// lines and sessions are those of the sources and of the members.
	lines    map[rig.Source]rig.Line
	sessions map[spec.PartyCode]*rig.Session
	// trades are all that have been presented, oldest first.
	trades []presented
	// read is how far each member has read its outbox over HTTP.
	read map[spec.PartyCode]uint64
}

// presented is a trade, and the house's latest word on it.
type presented struct {
	rig.NDF
	source     rig.Source
	clearingID spec.ClearingID
	status     spec.Status
}

// outcome is what the story says will happen.
type outcome struct {
	status spec.Status
	code   spec.Code
}

var novated = outcome{status: spec.Novated}

func rejected(code spec.Code) outcome { return outcome{spec.Rejected, code} }

func (want outcome) check(party spec.PartyCode, heard spec.Notice) error {
	got := outcome{status: heard.Status}
	if heard.Reason != nil {
		got.code = heard.Reason.Code
	}
	if got != want {
		return fmt.Errorf("%s heard %q, and should have heard %s %s", party, heard.Text(), want.status, want.code)
	}
	return nil
}

// open starts the house and connects every party.
func (s *story) open(ctx context.Context) (err error) {
	if err := s.house.Start(ctx); err != nil {
		return err
	}
	s.row("novate serve", "ready fix=%s http=%s", s.house.FIX, s.house.HTTP)
	s.lines, s.sessions = map[rig.Source]rig.Line{}, map[spec.PartyCode]*rig.Session{}
	for _, source := range rig.Sources() {
		if s.lines[source], err = s.house.Line(ctx, source.Party, source.Protocol); err != nil {
			return err
		}
	}
	for _, member := range members {
		if s.sessions[member], err = s.house.LogOn(ctx, client.Options{Party: member, Reset: true}); err != nil {
			return err
		}
	}
	return nil
}

// logOut frees every FIX session for someone else.
func (s *story) logOut(ctx context.Context) error {
	for source, line := range s.lines {
		if session, isFIX := line.(*rig.Session); isFIX {
			s.sessions[source.Party] = session
		}
	}
	for party, session := range s.sessions {
		if err := session.Logout(ctx); err != nil {
			return fmt.Errorf("%s could not log out: %w", party, err)
		}
	}
	return nil
}

// present has a source present a new trade.
func (s *story) present(ctx context.Context, source rig.Source, ndf rig.NDF, want outcome) error {
	ndf.ID = fmt.Sprintf("DEMO-%d", len(s.trades)+1)
	s.trades = append(s.trades, presented{NDF: ndf, source: source})
	s.showSending(source, ndf)
	return s.ask(ctx, &s.trades[len(s.trades)-1], ndf.Presentation(), want)
}

func (s *story) showSending(source rig.Source, ndf rig.NDF) {
	terms := ndf.Terms()
	s.row(string(source.Party)+" sends", "%s: %s buys %s from %s at %s %s, fixing %s", ndf.ID, members[ndf.Buyer],
		spec.Money{Currency: terms.Pair.Base, Amount: terms.BaseAmount}, members[ndf.Seller], ndf.Rate, terms.Pair.Quote, terms.ValuationDate)
}

// ask sends a request about a trade, and shows what its source and both members hear.
func (s *story) ask(ctx context.Context, trade *presented, request spec.Body, want outcome) error {
	answer, err := s.lines[trade.source].Ask(ctx, request)
	if err != nil {
		return err
	}
	trade.clearingID, trade.status = answer.ClearingID, answer.Status
	if err := s.showHeard(trade.source.Party, answer, want); err != nil {
		return err
	}
	for _, member := range []spec.PartyCode{members[trade.Buyer], members[trade.Seller]} {
		report, err := s.sessions[member].Hear(ctx, trade.clearingID)
		if err != nil {
			return err
		}
		if answer.Reason != nil && report.Text() == answer.Text() {
			s.status(string(member)+" hears", report.Status, "in the same words")
		} else if err := s.showHeard(member, report.Notice, want); err != nil {
			return err
		}
	}
	return nil
}

func (s *story) showHeard(party spec.PartyCode, heard spec.Notice, want outcome) error {
	detail := string(heard.ClearingID)
	switch {
	case heard.Reason != nil:
		detail = heard.Reason.Error()
	case heard.Side != "" && heard.Trade != nil:
		detail += fmt.Sprintf(", %s, UTI %s", heard.Side, heard.Trade.Clearing(heard.Side).UTI)
	}
	s.status(string(party)+" hears", heard.Status, detail)
	return want.check(party, heard)
}

// showAccount prints a member's house account, as the member reads it from the API.
func (s *story) showAccount(ctx context.Context, member spec.PartyCode) (rig.Account, error) {
	account, err := s.house.HouseAccount(ctx, member)
	if err != nil {
		return account, err
	}
	s.row(string(member)+" account", "contracts %d, liabilities %s, collateral %s",
		account.OpenContracts, spec.Dollars(account.Liabilities), spec.Dollars(account.Collateral))
	if short := shortfall(account); short.IsPositive() {
		s.row("", "short by %s", spec.Dollars(short))
	}
	return account, nil
}

func (s *story) showAccounts(ctx context.Context, members ...spec.PartyCode) error {
	for _, member := range members {
		if _, err := s.showAccount(ctx, member); err != nil {
			return err
		}
	}
	return nil
}

// shortfall is positive if the account needs more collateral.
func shortfall(account rig.Account) decimal.Decimal {
	return account.Liabilities.Sub(account.Collateral)
}
