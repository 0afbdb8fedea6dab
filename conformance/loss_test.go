//go:build unix

package conformance_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
	"github.com/novate-fx/novate/spec"
)

const storeIsBehind = "the store is behind what this house has acknowledged"

// issued holds every clearing ID and UTI that any copy of a house has given out.
type issued map[string]bool

var issuedForm = regexp.MustCompile(`^(T|[0-9A-Z]{20}C)\d{12}$`)

// trade registers a new trade, and fails if it gets an ID that another has had.
func (seen issued) trade(t *testing.T, house *rig.House) spec.ClearingID {
	t.Helper()
	id := ask(t, line(t, house, rig.Matcher), rupees(fmt.Sprint("TRADE-", len(seen))).Presentation(), "NOVATED").ClearingID
	contracts := must(house.Trade(rigtest.Context(t), rig.Operator, id))(t).Contracts
	for _, name := range []string{string(id), contracts[0].UTI, contracts[1].UTI} {
		if seen[name] || !issuedForm.MatchString(name) {
			t.Fatalf("%s has been issued before, or has the wrong form", name)
		}
		seen[name] = true
	}
	return id
}

func copyOfFolder(t *testing.T, dir string) string {
	t.Helper()
	copied := t.TempDir()
	check(t, os.CopyFS(copied, os.DirFS(dir)))
	return copied
}

// copyOfHouse is the house's directory on another machine.
func copyOfHouse(t *testing.T, house *rig.House) *rig.House {
	t.Helper()
	copied := &rig.House{Options: house.Options, Secrets: house.Secrets}
	copied.Dir = t.TempDir()
	check(t, os.CopyFS(copied.Home(), os.DirFS(house.Home())))
	failoverCleanUp(t, "copy", copied)
	return copied
}

func redisDir(dir string) string { return fmt.Sprintf("dir %q", dir) }

// refusesLoss checks that a start ends with the status on which the shipped unit gives up.
func refusesLoss(t *testing.T, house *rig.House, flags ...string) {
	t.Helper()
	status := regexp.MustCompile(`(?m)^RestartPreventExitStatus=(\d+)$`).FindStringSubmatch(manualPage(t, "deploy/novate.service"))[1]
	arguments := slices.Concat([]string{"serve"}, verifying(house)[1:], []string{"--fix", "127.0.0.1:0", "--http", "127.0.0.1:0"}, flags)
	same(t, "what a refused start prints", novate(t, must(strconv.Atoi(status))(t), arguments...), "")
}

func acceptLoss(t *testing.T, house *rig.House) {
	t.Helper()
	house.Flags = []string{"--accept-loss"}
	check(t, house.Start(rigtest.Context(t)))
	house.Flags = nil
	contains(t, get(t, house, rig.Operator, "/v1/audit"), `"action":"accept loss"`)
	contains(t, outbox(t, house, rig.Operator), "loss accepted")
}

func TestAnOlderEmbeddedStoreIsRefusedUntilEachLossIsAccepted(t *testing.T) {
	t.Parallel()
	house, ctx, seen := crashSandbox(t, ""), rigtest.Context(t), issued{}
	store := filepath.Join(house.Home(), "store")
	check(t, house.Start(ctx))
	same(t, "the first ID", seen.trade(t, house), "T000000000001")
	check(t, house.Stop(ctx))
	older := copyOfFolder(t, store)
	goBack := func() {
		house.Kill()
		check(t, os.RemoveAll(store))
		check(t, os.CopyFS(store, os.DirFS(older)))
	}
	check(t, house.Start(ctx))
	same(t, "the ID after a restart", seen.trade(t, house), "T000000000002")

	goBack()
	contains(t, novate(t, 1, verifying(house)...), storeIsBehind, "Not sound")
	acceptLoss(t, house)
	seen.trade(t, house)
	same(t, "AAA's contracts", openContracts(t, house, "AAA"), 2)

	goBack()
	refusesLoss(t, house, "--accept-loss")
	crashRefusal(t, house, storeIsBehind, "--accept-loss")
	acceptLoss(t, house)
	seen.trade(t, house)

	// An idle house notices too, and a refused start leaves no new store.
	check(t, os.Rename(store, store+".moved"))
	crashAwaitExit(t, house, "removed or replaced")
	refusesLoss(t, house)
	same(t, "a store is left", len(must(filepath.Glob(store))(t)), 0)
	acceptLoss(t, house)
	seen.trade(t, house)
	check(t, house.Stop(ctx))
	novate(t, 0, verifying(house)...)
}

func TestNeitherProcessLeadsARedisThatHasLostRecords(t *testing.T) {
	t.Parallel()
	ctx, data, seen := rigtest.Context(t), t.TempDir(), issued{}
	server := redistest.Start(t, redisDir(data))
	leader := crashSandbox(t, server.URL())
	standby := copyOfHouse(t, leader)
	check(t, leader.Start(ctx))
	seen.trade(t, leader)
	older, absent := copyOfFolder(t, data), copyOfHouse(t, leader)
	check(t, standby.Launch())
	seen.trade(t, leader)
	crashAwait(t, "the standby to stand by", func() bool { return strings.Contains(standby.Log(), "standing by") })
	acknowledged := func(h *rig.House) string {
		return string(must(os.ReadFile(filepath.Join(h.Home(), "acknowledged")))(t)[:8])
	}
	crashAwait(t, "the standby to catch up", func() bool { return acknowledged(standby) == acknowledged(leader) })

	// Both are idle. The leader warns a process that was away, and so knows of no loss.
	server.Restart(redisDir(copyOfFolder(t, older)))
	crashAwaitExit(t, leader, storeIsBehind)
	crashAwaitExit(t, standby, storeIsBehind)
	refusesLoss(t, absent)

	// Each knows by itself, whichever starts first.
	server.Restart(redisDir(t.TempDir()))
	refusesLoss(t, standby)
	refusesLoss(t, leader)
	contains(t, complaint(t, verifying(leader)...), storeIsBehind, "is empty")
	server.Restart(redisDir(older))
	refusesLoss(t, standby)

	// One acceptance serves both.
	acceptLoss(t, standby)
	seen.trade(t, standby)
	check(t, standby.Stop(ctx))
	check(t, leader.Start(ctx))
	seen.trade(t, leader)
	same(t, "AAA's contracts", openContracts(t, leader, "AAA"), 3)
	novate(t, 0, verifying(leader)...)
}

func TestAStandbyThatCannotKnowOfALossIssuesNoIDAgain(t *testing.T) {
	t.Parallel()
	ctx, data, seen := rigtest.Context(t), t.TempDir(), issued{}
	server := redistest.Start(t, redisDir(data))
	leader := crashSandbox(t, server.URL())
	check(t, leader.Start(ctx))
	seen.trade(t, leader)

	// A house in one directory knows all that it has issued, and a leader that has checked the server leaves no doubt.
	check(t, leader.Stop(ctx))
	server.Restart()
	check(t, leader.Start(ctx))
	same(t, "the ID after both have restarted", seen.trade(t, leader), "T000000000002")
	check(t, leader.Stop(ctx))
	standby := copyOfHouse(t, leader)
	check(t, standby.Start(ctx))
	same(t, "the ID after a takeover", seen.trade(t, standby), "T000000000003")
	check(t, standby.Stop(ctx))

	older := copyOfFolder(t, data)
	check(t, leader.Start(ctx))
	seen.trade(t, leader)
	leader.Kill()
	server.Restart(redisDir(older))
	check(t, standby.Start(ctx))
	seen.trade(t, standby)
	contains(t, outbox(t, standby, rig.Operator), "IDs skipped")
	same(t, "gaps in AAA's outbox", strings.Count(outbox(t, standby, "AAA"), `"skipped":`), 0)

	// The skip has accepted nothing.
	refusesLoss(t, leader)
	crashAwaitExit(t, standby, storeIsBehind)
}

func TestAJournalThatHasGrownPastTheMarkOnAnotherBranchIsALoss(t *testing.T) {
	t.Parallel()
	ctx, data := rigtest.Context(t), t.TempDir()
	house := crashSandbox(t, redistest.Start(t, redisDir(data)).URL())
	check(t, house.Start(ctx))
	other := copyOfHouse(t, house)
	other.Redis = redistest.Start(t, redisDir(copyOfFolder(t, data))).URL()
	ask(t, line(t, house, rig.Matcher), rupees("MINE").Presentation(), "NOVATED")
	check(t, house.Stop(ctx))
	check(t, other.Start(ctx))
	matcher := crashTrades(t, other, 3)

	house.Redis = other.Redis
	crashRefusal(t, house, storeIsBehind, "has gone on from an earlier one")
	contains(t, novate(t, 1, verifying(house)...), storeIsBehind)
	// It was pointed at the wrong store, and the house that lives there goes on.
	crashAwaitReadiness(t, other, 200)
	check(t, matcher.presentNext(ctx))
}

func TestNoNumberIsUsedAgainAfterARestore(t *testing.T) {
	t.Parallel()
	house, ctx, seen, file := rigtest.Start(t, rigtest.Embedded), rigtest.Context(t), issued{}, filepath.Join(t.TempDir(), "backup")
	first := seen.trade(t, house)
	novate(t, 0, "backup", house.Home(), file)
	seen.trade(t, house)
	check(t, house.Stop(ctx))

	reports := map[string]bool{"AAA-2": true}
	for range 2 {
		house = copyOfHouse(t, house)
		check(t, os.RemoveAll(filepath.Join(house.Home(), "store")))
		check(t, os.Remove(filepath.Join(house.Home(), "acknowledged")))
		novate(t, 0, "restore", house.Home(), file)
		check(t, house.Start(ctx))
		contains(t, outbox(t, house, rig.Operator), "house restored")
		id := seen.trade(t, house)

		// A reader that had the lost message 2 misses nothing, and FIX gives no report an old name.
		contains(t, get(t, house, "AAA", "/v1/messages?after=2&wait=0"), string(id), `"skipped":`)
		contains(t, get(t, house, "AAA", "/v1/sessions"), `"lag":2`)
		aaa := logOn(t, house, rig.Source{Party: "AAA", Protocol: spec.FIX50})
		same(t, "the first report", aaa.expect("AE").clearingID(), first)
		report := aaa.expect("AE")
		same(t, "the second report", report.clearingID(), id)
		same(t, "its ID is an old one", reports[report.field(571)], false)
		reports[report.field(571)] = true
		house.Kill()
	}

	// A deposit and the day's work, which count contracts, notices and entries, pass over the gaps.
	check(t, house.Start(ctx))
	deposit := `{"member": "CCC", "account": "H", "currency": "USD", "amount": "5", "reference": "WIRE"}`
	same(t, "credited", must(rig.Post[struct{ Credited bool }](ctx, house, rig.Operator, "/v1/collateral/deposits", deposit))(t).Credited, true)
	check(t, house.MoveClock(ctx, rig.Morning.AddDate(0, 0, 1)))
	last := seen.trade(t, house)
	check(t, house.MoveClock(ctx, rig.Morning.AddDate(0, 0, 2)))
	for date, want := range map[string]string{"2026-06-15": "2", "2026-06-16": "1"} {
		volumes := must(house.Call(ctx, house.Secrets["AAA"], "GET", "/v1/reports/daily-volumes?format=csv&date="+date, nil))(t)
		contains(t, string(volumes.Body), "USD/INR,"+want+",")
	}
	contains(t, outbox(t, house, "AAA"), string(first), string(last))
	check(t, house.Stop(ctx))
	novate(t, 0, verifying(house)...)

	// A move that loses nothing leaves no gap in an outbox.
	novate(t, 0, "backup", house.Home(), file+"2")
	house.Redis = redistest.Start(t).URL()
	novate(t, 0, "restore", house.Home(), file+"2", "--redis", house.Redis)
	check(t, house.Start(ctx))
	seen.trade(t, house)
	same(t, "gaps in AAA's outbox", strings.Count(outbox(t, house, "AAA"), `"skipped":`), 1)
}
