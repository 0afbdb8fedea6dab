package gateway_test

import (
	"net/http"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
)

func TestASecondInstructionNeverReplacesTheFirstUnseen(t *testing.T) {
	t.Parallel()
	h := newHouse(t).serve("--clock", monday)
	// AAA buys a call on EUR 1,000,000 at 1.15, which expires on 15 July.
	option := string(must(os.ReadFile("../docs/samples/option.xml")))
	h.gets("MATCHER", "POST /v1/fpml", strings.NewReplacer("2026-07-15", "2026-06-16", "2026-07-17", "2026-06-18").Replace(option), 200, "clearingConfirmed")
	const exercise = "options exercise T000000000001 "
	stands := func(euros string) {
		t.Helper()
		if got := get[api.OpenOptions](h, "AAA", "/v1/options").Options[0].Instruction.Exercised.BaseAmount.String(); got != euros {
			t.Errorf("EUR %s is instructed, want %s", got, euros)
		}
	}

	h.run("AAA", 1, exercise+"EUR 400000 --if-standing 0", "has no instruction")
	h.run("AAA", 0, exercise+"EUR 400000 --if-standing none", "INSTRUCTION ACCEPTED", "now has an instruction to exercise EUR 400,000.00.")
	h.run("AAA", 0, exercise+"EUR 400000", "nothing has been added")
	h.run("AAA", 0, exercise+"USD 115000 --add", "exercise EUR 500,000.00. That includes the earlier EUR 400,000.00.")
	lacks(t, h.run("AAA", 0, "messages"), "instruction replaced")
	h.run("AAA", 1, exercise+"EUR 100000 --if-standing none", "CONFLICT", "exercise EUR 500,000.00")
	h.run("AAA", 1, "options abandon T000000000001 --if-standing 400000", "CONFLICT")
	h.run("AAA", 1, exercise+"EUR 500000.01 --add", "leaves only EUR 500,000.00")
	h.run("AAA", 1, exercise+"--add", "the amount is missing")
	h.run("AAA", 1, "options abandon T000000000001 --if-standing=", "if_standing is empty")
	h.run("AAA", 1, exercise+"EUR 1 --if-standing some", "an amount, or the word none")
	h.gets("AAA", "POST /v1/options/T000000000001/exercise", `{"currency": "EUR", "amount": "-100000", "add": true}`, 400)
	h.gets("AAA", "POST /v1/options/T000000000001/exercise", `{"currency": "EUR", "amount": ""}`, 400)
	lacks(t, h.run("BBB", 1, exercise+"EUR 1 --if-standing none", "UNKNOWN_TRADE"), "500,000")
	stands("500000")

	h.run("AAA", 0, exercise+"EUR 300000", "That replaces the earlier one, to exercise EUR 500,000.00.")
	h.run("AAA", 0, "messages", "instruction replaced", "the instruction to exercise EUR 500,000.00 no longer stands")
	stands("300000")

	t.Log("of many who add to what they saw, one does")
	var added atomic.Int32
	var traders sync.WaitGroup
	for range 10 {
		traders.Go(func() {
			const more = `{"currency": "EUR", "amount": "50000", "add": true}`
			if h.call("AAA", http.MethodPost, "/v1/options/T000000000001/exercise?if_standing=300000", more).status == http.StatusOK {
				added.Add(1)
			}
		})
	}
	if traders.Wait(); added.Load() != 1 {
		t.Errorf("%d additions were made", added.Load())
	}
	h.stop()
	h.serve("--clock", monday)
	stands("350000")
	h.run("OPS", 0, "clock 2026-06-16T14:00:00Z")
	h.run("AAA", 0, "messages", "Exercised for EUR 350,000.00 against USD 402,500.00")
}
