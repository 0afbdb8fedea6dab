package conformance_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/registrar/journal"
)

// drilled is what the tests read of a drill's JSON.
type drilled struct {
	Variation []struct {
		Account string
		Amount  decimal.Decimal
	}
	Clients []struct {
		Account  string
		PortedTo string `json:"ported_to"`
		Pooled   bool
	}
	Sales []struct {
		Portfolio struct{ Margin decimal.Decimal }
		Auction   struct {
			Portfolio struct{ Unmarked decimal.Decimal }
			Winner    string
			Price     decimal.Decimal
		}
	}
	Default struct{ Loss decimal.Decimal }
	Losses  []struct {
		Payer  string
		Amount decimal.Decimal
	}
	Sound bool
}

func readDrill(t *testing.T, printed string) (d drilled) {
	t.Helper()
	check(t, json.Unmarshal([]byte(printed), &d))
	same(t, "sound", d.Sound, true)
	return d
}

// cost adds what the auctions paid out to what the shock took from the accounts that did not port.
func (d drilled) cost(ported string) (cost decimal.Decimal) {
	for _, paid := range d.Variation {
		if paid.Account != ported {
			cost = cost.Sub(paid.Amount)
		}
	}
	for _, sale := range d.Sales {
		cost = cost.Sub(sale.Auction.Price)
	}
	return cost
}

func drilling(house *rig.House, words string) []string {
	arguments := append([]string{"drill", "--house", house.Home()}, strings.Fields(words)...)
	if house.Redis != "" {
		arguments = append(arguments, "--redis", house.Redis)
	}
	return arguments
}

func TestDrillInASandboxGivesTheAmountsWorkedByHand(t *testing.T) {
	t.Parallel()
	scratch := t.TempDir()
	command := exec.CommandContext(rigtest.Context(t), rigtest.Binary(t), "drill", "--json")
	command.Dir, command.Env, command.Stderr = scratch, append(os.Environ(), "TMPDIR="+scratch), t.Output()
	d := readDrill(t, string(must(command.Output())(t)))
	same(t, "files left behind", len(must(os.ReadDir(scratch))(t)), 0)

	// An NDF at mid loses its USD amount times the currency's fall, here paid in 32 days, at the sandbox's 3.776%.
	byHand := decimal.NewFromFloat((450e6*0.2 + 100e6*0.1) / (1 + 0.03776*32/360))
	same(t, "the account after FUND", d.Variation[1].Account, "AAA/H")
	if lost := d.Variation[1].Amount.Neg(); lost.Sub(byHand).Abs().GreaterThan(decimal.NewFromInt(2000)) {
		t.Errorf("AAA/H lost %s, want about %s", lost, byHand)
	}
	same(t, "clients", fmt.Sprint(d.Clients), "[{AAA/FUND BBB/FUND false}]")
	for _, sale := range d.Sales {
		want := sale.Auction.Portfolio.Unmarked.Sub(sale.Portfolio.Margin.Div(decimal.NewFromInt(4))).Round(2)
		same(t, "winner and price", sale.Auction.Winner+" "+sale.Auction.Price.String(), "BBB "+want.String())
	}
	loss := d.cost("AAA/FUND")
	same(t, "loss", d.Default.Loss.String(), loss.String())

	// Six members share the floor of 70 million: 11,667,000 each. LAR made no bid, CCC the worst and OSP the next.
	rest := loss.Sub(decimal.NewFromInt(65_000_000 + 11_667_000 + 10_000_000 + 2*11_667_000))
	same(t, "losses", fmt.Sprint(d.Losses), "[{AAA 76667000} {house 10000000} {LAR 11667000} {CCC 11667000} {OSP "+rest.String()+"}]")
}

func TestDrillTellsItsStoryInAScreenful(t *testing.T) {
	t.Parallel()
	story := novate(t, 0, "drill")
	contains(t, story, "synthetic", "INR -20%", "AAA/H does not pay", "declared in default", "AAA/FUND moves to BBB/FUND", "H-USDINR-ND: buy USD",
		"BBB wins", "did not bid, so is used first", "Who loses AAA 76,667,000.00, house 10,000,000.00", "the house is flat")
	if lines := strings.Count(story, "\n"); lines > 40 {
		t.Errorf("the story has %d lines", lines)
	}
}

func TestDrillPoolsAnFCMsClientsOnACopyAndChangesNothing(t *testing.T) {
	t.Parallel()
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		matcher := line(t, house, rig.Matcher) // A FIX session would go on writing records of its own.
		for client, amount := range map[string]int64{"GANNUS30XXX": 300_000_000, "HERNUS30XXX": 100_000_000} {
			ndf := rig.NDF{ID: client, Buyer: rig.BBB, Seller: client, Pair: rig.Dollar("INR"), Amount: amount, Rate: "96"}
			onVenue := ndf.Presentation()
			onVenue.Parts[0].Venue = []string{"VENUE"}
			ask(t, matcher, onVenue, "NOVATED")
		}
		saved := func() []byte {
			file := filepath.Join(t.TempDir(), "journal")
			must(onStore(t, house, "backup", file))(t)
			return must(os.ReadFile(file))(t)
		}
		before := saved()

		// GANNET loses about 60 million and HERON 20, and each has 50.
		d := readDrill(t, novate(t, 0, drilling(house, "--member osp --shock INR=-20% --backup KES --json")...))
		same(t, "clients", fmt.Sprint(d.Clients), "[{OSP/GANNET  true} {OSP/HERON KES/HERON false}]")
		beyond := d.cost("OSP/HERON").Sub(decimal.NewFromInt(50_000_000))
		same(t, "losses", fmt.Sprint(d.Losses), "[{OSP/GANNET 50000000} {OSP "+beyond.String()+"}]")
		same(t, "the running house's journal is unchanged", bytes.Equal(saved(), before), true)

		check(t, house.Stop(rigtest.Context(t)))
		before = saved()
		contains(t, novate(t, 0, drilling(house, "--member CCC --shock brazil")...), "(Sovereign default: Brazil)", "CCC has no contracts", "Who loses Nobody")
		same(t, "the stopped house's journal is unchanged", bytes.Equal(saved(), before), true)
	})
}

func TestDrillRefusesWhatTheHouseCannotDoAndFailsOnUnsoundBooks(t *testing.T) {
	t.Parallel()
	house := rigtest.Start(t, rigtest.Embedded)
	command := exec.CommandContext(rigtest.Context(t), house.Binary, drilling(house, "--member AAA --shock INR=-20%")...)
	command.Env = append(os.Environ(), "NOVATE_TOKEN="+house.Secrets["BBB"])
	printed, _ := command.CombinedOutput()
	contains(t, string(printed), "FORBIDDEN")

	check(t, house.Stop(rigtest.Context(t)))
	for words, want := range map[string]string{
		"--shock INR=-20%":                                "--member is missing",
		"--member AAA":                                    "--shock is missing",
		"--member AAA --shock INR=-20":                    `--shock "INR=-20": "-20" must be from -99% to 100%`,
		"--member AAA --shock INR=NaN%":                   `"NaN%" must be from`,
		"--member AAA --shock INR=1% --shock inr=2%":      "moved twice",
		"--member AAA --shock INR=1% --port some":         `--port is "some"`,
		"--member AAA --shock INR=1% --auction-cost=-1%":  `--auction-cost: "-1%" must be from 0%`,
		"--member AAA --shock INR=1% --bid BBB --bid bbb": `--bid "bbb": the member is given twice`,
		"--member VENUE --shock INR=1%":                   `--member names "VENUE", which is not a member`,
		"--member AAA --shock INR=1% --bid AAA":           "--bid names AAA, which is the member that fails",
		"--member AAA --shock USD=1%":                     "--shock moves USD",
		"--member AAA --shock peg":                        `--shock "peg" fits more than one scenario`,
	} {
		contains(t, complaint(t, drilling(house, words)...), want)
	}
	contains(t, complaint(t, "drill", "--house", ""), "--house names no directory")

	forge(t, house, func(func(table, key string) []byte) []journal.Change {
		return []journal.Change{{Table: "balance", Key: "CCC/H:variation USD", Value: []byte(`{"purse": "CCC/H:variation", "currency": "USD", "amount": "0.01"}`)}}
	})
	contains(t, novate(t, 1, drilling(house, "--member AAA --shock INR=1%")...), "FAILED    balances: the balances sum to USD 0.01")
}
