//go:build unix

package conformance_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
	"github.com/novate-fx/novate/spec"
)

func changesEdit(t *testing.T, house *rig.House, old, text string) {
	t.Helper()
	path := filepath.Join(house.Home(), "novate.toml")
	settings := string(must(os.ReadFile(path))(t))
	contains(t, settings, old)
	check(t, os.WriteFile(path, []byte(strings.Replace(settings, old, text, 1)), 0o600))
}

// changesHouse enforces notice, and has a house account and a client's at risk.
func changesHouse(t *testing.T, redis string) *rig.House {
	ctx := rigtest.Context(t)
	house := must(rig.Init(ctx, rig.Options{Binary: rigtest.Binary(t), Dir: t.TempDir(), Clock: rig.Morning, Redis: redis}))(t)
	changesEdit(t, house, "announce_changes = false", "announce_changes = true")
	failoverCleanUp(t, "house", house)
	check(t, house.Start(ctx))
	line := must(house.Line(ctx, rig.Venue.Party, rig.Venue.Protocol))(t)
	for _, buyer := range []string{rig.AAA, "FUNDKYKYXXX"} {
		trade := rig.NDF{ID: buyer, Buyer: buyer, Seller: rig.BBB, Pair: rig.Dollar("INR"), Amount: 20_000_000, Rate: "96.00"}
		same(t, "the trade", must(line.Ask(ctx, trade.Presentation()))(t).Status, spec.Novated)
	}
	return house
}

func changesAnnounce(t *testing.T, house *rig.House, effective, settings string) string {
	t.Helper()
	body := `{"settings": {` + settings + `}, "effective": "` + effective + `", "reason": "review"}`
	return must(rig.Post[struct{ ID string }](rigtest.Context(t), house, rig.Operator, "/v1/changes", body))(t).ID
}

func changesHeard(t *testing.T, house *rig.House, party spec.PartyCode, event string) int {
	t.Helper()
	reply := must(house.Call(rigtest.Context(t), house.Secrets[party], "GET", "/v1/messages?after=0&wait=0&limit=1000", nil))(t)
	return strings.Count(string(reply.Body), `"name":"`+event+`"`)
}

type changesPreview struct {
	Accounts []struct {
		Account         string
		Now, Difference decimal.Decimal
		Before, After   struct{ Core, Total decimal.Decimal }
	}
}

func (p changesPreview) isCharged(t *testing.T, house *rig.House) {
	t.Helper()
	charged := map[string]string{}
	for _, account := range must(house.Accounts(rigtest.Context(t), "AAA"))(t) {
		charged[string(account.Member)+"/"+account.Name] = account.InitialMargin.StringFixed(2)
	}
	same(t, "the accounts in the preview", len(p.Accounts), len(charged))
	for _, account := range p.Accounts {
		same(t, "the margin of "+account.Account, charged[account.Account], account.After.Total.StringFixed(2))
	}
}

func changesPreviewOf(t *testing.T, house *rig.House, id string) changesPreview {
	t.Helper()
	return must(rig.Get[changesPreview](rigtest.Context(t), house, "AAA", "/v1/changes/"+id+"/margin"))(t)
}

var changesTuesday = time.Date(2026, time.June, 16, 0, 0, 0, 0, spec.London)

func TestAChangeChargesWhatItsPreviewShowed(t *testing.T) {
	t.Parallel()
	house, ctx := changesHouse(t, ""), rigtest.Context(t)
	first := changesAnnounce(t, house, "2026-06-16", `"margin.client_holding_days": "28"`)
	second := changesAnnounce(t, house, "2026-06-16", `"margin.tail": "3", "margin.holding_days": "6", "margin.emerging_liquidity_threshold": "1000000"`)
	t.Log("a drill's copy of the house goes past a change and a closure")
	must(rig.Post[struct{}](ctx, house, rig.Operator, "/v1/closures", `{"from": "2026-06-15 12:00", "to": "2026-06-17 12:00", "reason": "repairs"}`))(t)
	readDrill(t, novate(t, 0, drilling(house, "--member AAA --shock INR=-5% --json")...))

	// The day's close has moved the market, and nothing else does before midnight.
	check(t, house.MoveClock(ctx, changesTuesday.Add(-time.Second)))

	// A client's margin goes with the square root of its days, so four times as many double it.
	for _, a := range changesPreviewOf(t, house, first).Accounts {
		doubled := a.After.Core.Sub(a.Before.Core.Add(a.Before.Core)).Abs().LessThanOrEqual(decimal.RequireFromString("0.01"))
		if a.Account == "AAA/FUND" && (!doubled || !a.Difference.IsPositive()) || a.Account != "AAA/FUND" && !a.Difference.IsZero() || !a.Now.Equal(a.Before.Total) {
			t.Errorf("the first change would give %+v", a)
		}
	}
	preview := changesPreviewOf(t, house, second)
	for _, a := range preview.Accounts {
		if a.Account == "AAA/H" && (!a.Difference.IsPositive() || !a.Now.Equal(must(house.HouseAccount(ctx, "AAA"))(t).InitialMargin)) {
			t.Errorf("the second change would give %+v", a)
		}
	}
	check(t, house.MoveClock(ctx, changesTuesday))
	preview.isCharged(t, house)

	t.Log("the old novate.toml undoes nothing")
	house.Kill()
	check(t, house.Start(ctx))
	preview.isCharged(t, house)
	same(t, "the news of changes applied", changesHeard(t, house, "BBB", "change applied"), 2)
	same(t, "the news of edits ignored", changesHeard(t, house, rig.Operator, "file edit ignored"), 0)
}

func TestAStandbyWithAnEditedFileTakesOverAndAppliesWhatFellDue(t *testing.T) {
	t.Parallel()
	leader, ctx := changesHouse(t, redistest.Start(t).URL()), rigtest.Context(t)
	id := changesAnnounce(t, leader, "2026-06-16", `"margin.tail": "3"`)
	check(t, leader.MoveClock(ctx, changesTuesday.Add(-time.Second)))
	preview := changesPreviewOf(t, leader, id)

	// The standby copies the leader's folder and its clock.
	changesEdit(t, leader, "holding_days = 5", "holding_days = 1")
	leader.Clock = changesTuesday.Add(time.Hour)
	standby := failoverStandBy(t, leader)
	ended := time.Now()
	leader.Kill()
	standby.takesOver(t, ended)
	check(t, standby.house.MoveClock(ctx, leader.Clock))
	preview.isCharged(t, standby.house)
	same(t, "the news of changes applied", changesHeard(t, standby.house, "AAA", "change applied"), 1)
	same(t, "the news of edits ignored", changesHeard(t, standby.house, rig.Operator, "file edit ignored"), 1)
}
