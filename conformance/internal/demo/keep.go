package demo

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/spec"
)

// The kept house's history runs from the day on which the story ends until just before a noon margin run.
var (
	firstDay = spec.NewDate(2026, time.July, 24)
	lastDay  = spec.NewDate(2026, time.August, 5)
	handOver = lastDay.At(11, 57, spec.London)
)

// keep fills the house with business, and leaves it to the reader while trading goes on.
func (s *story) keep(ctx context.Context) error {
	s.heading("Members and their clients go on trading, until " + lastDay.Time().Format("Monday 2 January") + ".")
	f, err := s.fill(ctx)
	if err == nil {
		s.showLogins()
		err = f.trade(ctx)
	}
	if ctx.Err() != nil {
		return nil //nolint:nilerr // An interrupt is how a kept demo ends, whatever it cuts short.
	}
	return err
}

func (s *story) fill(ctx context.Context) (*floor, error) {
	f, err := openFloor(ctx, s.house)
	if err != nil {
		return nil, err
	}
	for day := firstDay; day <= lastDay; day = day.AddHouseDays(1) {
		if err := f.passDay(ctx, day); err != nil {
			return nil, fmt.Errorf("trading on %s: %w", day, err)
		}
	}
	if err := errors.Join(s.house.MoveClock(ctx, handOver), s.house.Stop(ctx)); err != nil {
		return nil, err
	}
	s.house.Clock, s.house.Flags = handOver, []string{"--ticking"}
	if err := s.house.Start(ctx); err != nil {
		return nil, err
	}
	if err := errors.Join(f.connectSources(ctx), f.connectMembers(ctx)); err != nil {
		return nil, err
	}
	return f, f.leaveWork(ctx)
}

func (s *story) showLogins() {
	s.heading("The house is serving, and a trade arrives each second. Ctrl-C stops it and removes its folder.")
	s.row("Portal", "http://%s/", s.house.HTTP)
	s.row("FIX", "%s, TargetCompID %s; the sessions of VENUE and CCC are free; log on with ResetSeqNumFlag (141) = Y", s.house.FIX, rig.Code)
	s.row("Folder", "%s", s.house.Home())
	s.row("Log", "%s", s.house.LogPath())
	s.say("A party's secret is its login to the portal, its FIX Password (554) and its HTTP bearer token. Start with the member AAA or the operator OPS, whose requests OPS2 approves.")
	const longestCode = 8 // Clients go by their BICs, which are longer.
	for _, party := range slices.Sorted(maps.Keys(s.house.Secrets)) {
		if len(party) <= longestCode {
			s.row(string(party), "%s", s.house.Secrets[party])
		}
	}
	s.say("The clients' secrets are in credentials.json, in the folder.")
	fmt.Fprintf(s.out, "\n   curl -H 'Authorization: Bearer %s' http://%s/v1/accounts\n", s.house.Secrets[rig.Operator], s.house.HTTP)
}
