package conformance_test

import (
	"bufio"
	"fmt"
	"os/exec"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

func startWorker(t *testing.T, h *rig.House) *exec.Cmd {
	t.Helper()
	worker := exec.CommandContext(rigtest.Context(t), h.Binary, "worker", h.Home(), "--redis", h.Redis)
	output, err := worker.StdoutPipe()
	if err == nil {
		err = worker.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = worker.Process.Kill(), worker.Wait() })
	if line, err := bufio.NewReader(output).ReadString('\n'); line != "ready\n" {
		t.Fatalf("the worker said %q: %v", line, err)
	}
	return worker
}

func TestWorkersGiveTheOneProcessResultAndOneMayDie(t *testing.T) {
	t.Parallel()
	h, ctx := rigtest.Start(t, rigtest.Redis), rigtest.Context(t)
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	_, err := rig.Post[struct{}](ctx, h, rig.Operator, "/v1/market", `{"ois": {"all": "0"}, "points": {"USD/INR": {"all": "0"}}, "spot": {"USD/INR": "96"}}`)
	check(err)
	line, err := h.Line(ctx, rig.Matcher.Party, rig.Matcher.Protocol)
	check(err)
	_, err = line.Ask(ctx, rig.NDF{ID: "T", Buyer: rig.AAA, Seller: rig.BBB, Pair: rig.Dollar("INR"), Amount: 1_000_000, Rate: "96"}.Presentation())
	check(err)

	type outcome struct {
		Shared    int
		Positions []struct {
			Margin decimal.Decimal `json:"initial_margin"`
		}
		Accounts []struct {
			Account string
			Profits []decimal.Decimal
		}
	}
	revalue := func(wantShared int) string {
		t.Helper()
		run, err := rig.Post[outcome](ctx, h, rig.Operator, "/v1/runs", "")
		check(err)
		stress, err := rig.Post[outcome](ctx, h, rig.Operator, "/v1/stress", `{"shocks": [{"spot": {"INR": "-0.3"}}, {"spot": {"BRL": "0.1"}}]}`)
		check(err)
		// AAA has sold rupees worth a million dollars.
		if got := fmt.Sprint(stress.Accounts); got != "[{AAA/H [300000 0]} {BBB/H [-300000 0]}]" || run.Shared != wantShared || stress.Shared != wantShared {
			t.Errorf("stress gives %s; workers did %d and %d shares, want %d", got, run.Shared, stress.Shared, wantShared)
		}
		return fmt.Sprint(run.Positions)
	}
	alone := revalue(0)
	first := startWorker(t, h)
	startWorker(t, h)
	together := revalue(2)
	check(first.Process.Kill())
	if afterDeath := revalue(2); together != alone || afterDeath != alone {
		t.Errorf("margin alone is %s, with workers %s, and after one died %s", alone, together, afterDeath)
	}
}
