//go:build unix

package conformance_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

type waitingRequest struct {
	Approval struct{ ID, Status string }
}

// approveAcrossAFault kills a house among twenty approvals, and approves them all again on the house that next gives.
func approveAcrossAFault(t *testing.T, house *rig.House, next func() *rig.House) {
	ctx, paths := rigtest.Context(t), make([]string, 20)
	for i := range paths {
		body := fmt.Appendf(nil, `{"member": "CCC", "account": "H", "currency": "USD", "amount": "%d", "reference": "W%d"}`, 1<<i, i)
		var made waitingRequest
		check(t, json.Unmarshal(must(house.Send(ctx, house.Secrets[rig.Operator], http.MethodPost, "/v1/collateral/deposits", body))(t).Body, &made))
		paths[i] = "/v1/approvals/" + made.Approval.ID
	}
	approve := func(path string) (rig.Reply, error) {
		return house.Send(ctx, house.Secrets[rig.SecondOperator], http.MethodPost, path+"/approve", nil)
	}
	// Each deposit is its own power of two, so the sum says which were made.
	credited := func() int64 {
		return must(house.HouseAccount(ctx, "CCC"))(t).Collateral.Sub(decimal.NewFromInt(1_000_000)).IntPart()
	}
	first, answered := make([]rig.Reply, len(paths)), make(chan struct{}, len(paths))
	var approvers sync.WaitGroup
	for i, path := range paths[:len(paths)-2] {
		approvers.Go(func() {
			if reply, err := approve(path); err == nil {
				first[i] = reply
			}
			answered <- struct{}{}
		})
	}
	<-answered
	house.Kill()
	approvers.Wait()

	house = next()
	made := credited()
	for i, path := range paths {
		status := must(rig.Get[waitingRequest](ctx, house, rig.Operator, path))(t).Approval.Status
		same(t, path+" is approved exactly if it was credited", status, map[bool]string{true: "APPROVED", false: "WAITING"}[made&(1<<i) != 0])
		switch again := must(approve(path))(t); {
		case first[i].Status != 0:
			same(t, "the repeat's answer", string(again.Body), string(first[i].Body))
			same(t, "replayed", again.Header.Get("Idempotent-Replayed"), "true")
		case again.Status == http.StatusOK:
			contains(t, string(again.Body), `"credited":true`)
		default:
			contains(t, string(again.Body)+status, "ALREADY_DONE", "APPROVED")
		}
	}
	same(t, "the sum", credited(), 1<<len(paths)-1)
}

func TestApprovalsActOnceAcrossAKill(t *testing.T) {
	t.Parallel()
	house := rigtest.StartGuarded(t, rigtest.Embedded)
	approveAcrossAFault(t, house, func() *rig.House {
		check(t, house.Start(rigtest.Context(t)))
		return house
	})
}

func TestApprovalsActOnceAcrossATakeover(t *testing.T) {
	t.Parallel()
	leader := rigtest.StartGuarded(t, rigtest.Redis)
	standby := failoverStandBy(t, leader)
	approveAcrossAFault(t, leader, func() *rig.House {
		standby.takesOver(t, time.Now())
		return standby.house
	})
}
