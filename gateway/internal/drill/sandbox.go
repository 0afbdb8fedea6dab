package drill

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rs/zerolog"
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/gateway/internal/sandbox"
	"github.com/novate-fx/novate/registrar/store/embedded"
	"github.com/novate-fx/novate/spec"
)

// The sandbox opens on one Monday, so that its drill is the same on any day.
var opening = time.Date(2026, time.June, 15, 9, 0, 0, 0, time.UTC)

// In the sandbox, AAA has sold dollars to three banks, on little more collateral than its margin.
const (
	sandboxDefaulter  = "AAA"
	sandboxCollateral = 65_000_000
)

var sandboxBook = []struct {
	seller, buyer spec.PartyCode
	currency      spec.Currency
	millions      int64
}{
	{sandboxDefaulter, "BBB", "INR", 200},
	{sandboxDefaulter, "KES", "INR", 150},
	{sandboxDefaulter, "LAR", "INR", 100},
	{sandboxDefaulter, "BBB", "BRL", 100},
	{"FUNDKYKYXXX", "KES", "INR", 50},
}

// ForSandbox fills in what the flags leave out, so that the loss stops among the survivors' contributions. LAR does not bid.
func (f Flags) ForSandbox(costIsSet bool) Flags {
	if f.Member == "" {
		f.Member = sandboxDefaulter
	}
	if len(f.Shocks) == 0 {
		f.Shocks = []string{"INR=-20%", "BRL=-10%"}
	}
	if len(f.Bids) == 0 && !costIsSet && codeOf(f.Member) == sandboxDefaulter {
		f.Bids = []string{"BBB=25%", "KES=30%", "OSP=40%", "CCC=60%"}
	}
	return f
}

// InSandbox rehearses in a new sandbox, in a temporary folder.
func InSandbox(ctx context.Context, plan Plan) (Report, error) {
	return inScratch(func(path string) (Report, error) {
		dir := housedir.Dir(path)
		if err := found(ctx, dir); err != nil {
			return Report{}, err
		}
		scratch, err := embedded.Open(dir.Store(), zerolog.Nop())
		if err != nil {
			return Report{}, err
		}
		defer scratch.Close()
		return rehearse(ctx, scratch, plan)
	})
}

func found(ctx context.Context, dir housedir.Dir) (err error) {
	files, err := market.SandboxFiles(1, spec.BusinessDate(opening))
	if err != nil {
		return err
	}
	plan := sandbox.Plan(files)
	for i, deposit := range plan.Deposits {
		if deposit.Account == (spec.AccountID{Member: sandboxDefaulter, Name: spec.HouseAccount}) {
			plan.Deposits[i].Amount = decimal.NewFromInt(sandboxCollateral)
		}
	}
	if err := dir.Create(plan); err != nil {
		return err
	}
	standing, err := dir.Standing()
	if err != nil {
		return err
	}
	h, err := house.Open(ctx, house.Options{Dir: dir, Standing: standing, Clock: opening, Log: zerolog.Nop()})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, h.Close(context.WithoutCancel(ctx))) }()
	if err := h.Lead(ctx); err != nil {
		return err
	}
	return register(ctx, h)
}

// register has the venue present each trade as a one-month NDF at mid, through every check.
func register(ctx context.Context, h *house.House) error {
	const decimals, million = 4, 6
	prices, err := market.Build(market.Basis.Value(h.View()))
	if err != nil {
		return err
	}
	today := spec.BusinessDate(opening)
	for i, t := range sandboxBook {
		ndf := defaults.Outright{
			Side: spec.Sell, Pair: spec.MarketPair(spec.USD, t.currency), Amount: decimal.New(t.millions, million),
			ValuationDate: today.AddMonths(1), SettlementDate: today.AddMonths(1).AddHouseDays(2),
		}
		forward, reason := prices.Forward(ndf.Pair, ndf.SettlementDate)
		if reason != nil {
			return reason
		}
		ndf.Rate = decimal.NewFromFloat(forward).Round(decimals)
		deal, reason := ndf.Deal(t.seller, t.buyer, today)
		if reason != nil {
			return reason
		}
		part := spec.Part{Submission: spec.Submission{TradeID: fmt.Sprint("BOOK-", i+1), Deal: deal}}
		answers, err := h.Ask(ctx, spec.Request{Origin: spec.Origin{Party: "VENUE", Protocol: spec.API}, Body: spec.Presentation{Parts: []spec.Part{part}}})
		if err != nil {
			return err
		}
		if answers[0].Status != spec.Novated {
			return fmt.Errorf("the sandbox did not register its trade %s: %s", part.TradeID, answers[0].Text())
		}
	}
	return nil
}
