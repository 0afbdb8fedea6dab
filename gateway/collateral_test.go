package gateway_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
)

func TestBondsAreAnnouncedAndWithdrawalsCancelledOnEitherStore(t *testing.T) {
	t.Parallel()
	for _, store := range []string{"embedded", "redis"} {
		t.Run(store, func(t *testing.T) {
			h, flags := newHouse(t), []string{"--clock", "2026-06-15T08:00:00Z"}
			if store == "redis" {
				flags = append(flags, "--redis", redistest.Start(t).URL())
			}
			h.serve(flags...)
			h.announcesBonds()
			h.asksForCollateral()
			h.stop()
			h.serve(flags...)
			h.confirmsBonds()
			h.cancelsAsTheHousePays()
			h.stop()
			if store == "embedded" {
				expect(t, 0, []string{"verify", h.dir})
			}
		})
	}
}

func (h *house) coverOfCCC() string {
	return get[api.Accounts](h, "CCC", "/v1/accounts").Accounts[0].Cover.StringFixed(2)
}

func (h *house) announcesBonds() {
	h.run("OPS", 0, "securities set XS0000000009 USD 98 2 --name Note")
	h.run("OPS", 0, "securities set DE0001102580 EUR 99 3")
	h.gets("CCC", "GET /v1/securities", "", 200, `"haircut":"3","currency_haircut":"5"`, `"haircut":"2","currency_haircut":"0"`)
	for range 2 {
		h.run("CCC", 0, "collateral announce CCC/H xs0000000009 500000 In-1", "ANNOUNCED")
	}
	h.run("CCC", 0, "collateral announce CCC/H XS0000000009 7000 IN-2")
	h.run("CCC", 1, "collateral announce CCC/H USD 5 CASH", "only securities")
	h.run("CCC", 1, "collateral announce CCC/H XS0000000017 5 TYPO", "eligible security")
	h.run("CCC", 1, "collateral announce AAA/H XS0000000009 5 THEIRS", "FORBIDDEN")
	h.run("CCC", 1, "collateral lodge CCC/H XS0000000009 500000 In-1", "FORBIDDEN")
	h.run("CCC", 1, "collateral withdraw CCC/H XS0000000009 500000 In-1", "now ANNOUNCED")
	h.run("CCC", 1, "collateral withdraw CCC/H XS0000000009 1 EARLY", "has 0 nominal")
	h.gets("OPS", "POST /v1/collateral/lodgements/IN-1/reverse", `{"member": "CCC", "reason": "A slip"}`, 409, "never been credited")
	if cover := h.coverOfCCC(); cover != "1000000.00" {
		h.Errorf("announcements have made the cover %s", cover)
	}
}

// CCC has USD 1,000,000, and no contract.
func (h *house) asksForCollateral() {
	h.gets("OPS", "POST /v1/margin/additional", `{"member": "CCC", "account": "H", "amount": "250000.01", "reason": "Watch"}`, 200)
	h.run("CCC", 0, "collateral withdrawable", "749,999.99", "liabilities and MER buffer", "Ask before 2026-06-15T08:30:00Z")
	h.run("CCC", 1, "collateral withdraw CCC/H USD 750000 MUCH", "INSUFFICIENT_COLLATERAL")
	h.run("CCC", 0, "collateral withdraw CCC/H USD 749999.99 ALL", "REQUESTED")
	h.gets("CCC", "GET /v1/collateral/withdrawable", "", 200, `"held":"1000000","requested":"749999.99","available":"0"`)
	h.run("CCC", 1, "collateral withdrawable --account HH", `no account "CCC/HH"`)
	h.run("AAA", 1, "collateral withdrawable --account CCC/H", "FORBIDDEN")

	h.Log("a request that no longer fits is said to, since what is available does not allow for it")
	h.gets("OPS", "POST /v1/margin/additional", `{"member": "CCC", "account": "H", "amount": "400000", "reason": "Watch"}`, 200)
	h.run("CCC", 0, "collateral withdrawable", "600,000.00", "USD 749,999.99 would be refused as things stand")
	h.gets("OPS", "POST /v1/margin/additional", `{"member": "CCC", "account": "H", "amount": "250000.01", "reason": "Watch"}`, 200)
	lacks(h.T, h.run("CCC", 0, "collateral withdrawable"), "as things stand")

	h.run("AAA", 1, "collateral cancel CCC ALL", "FORBIDDEN")
	h.run("AAA", 1, "collateral cancel AAA ALL", "NOT_FOUND")
	h.run("OPS", 1, "collateral cancel CCC ALL", "the reason is")
	lacks(h.T, h.run("AAA", 0, "collateral movements --waiting")+h.run("AAA", 0, "collateral withdrawable"), "CCC")
	for range 2 {
		h.run("CCC", 0, "collateral cancel CCC all", "CANCELLED", "WITHDRAWAL", "Cancelled by CCC")
	}
	h.run("CCC", 1, "collateral withdraw CCC/H USD 749999.99 ALL", "now CANCELLED")
	h.gets("CCC", "GET /v1/collateral/withdrawable", "", 200, `"requested":"0","available":"749999.99"`)
}

func (h *house) confirmsBonds() {
	lacks(h.T, h.run("OPS", 0, "collateral movements --waiting", "In-1", "IN-2"), "ALL")
	h.run("OPS", 0, "to-do", "Confirm 500,000 nominal of XS0000000009 for CCC/H")
	h.run("OPS", 0, "clock 2026-06-15T08:10:00Z")
	h.run("OPS", 1, "collateral lodge CCC/H XS0000000009 5000000 IN-1", "500000 nominal", "now ANNOUNCED")
	for range 2 {
		h.run("OPS", 0, "collateral lodge CCC/H XS0000000009 500000 IN-1", "LODGED", "08:10:00Z")
	}
	h.run("CCC", 0, "collateral announce CCC/H XS0000000009 500000 IN-1", "LODGED")
	h.run("CCC", 1, "collateral cancel CCC IN-1", "only what still waits")
	h.run("OPS", 0, "collateral lodge CCC/H XS0000000009 7000 CUSTODY-9", `announced for CCC/H as "IN-2"`)
	h.run("OPS", 0, "collateral cancel CCC IN-2 --reason Credited", "LODGEMENT", "Cancelled by OPS: Credited")
	h.run("OPS", 1, "collateral lodge CCC/H XS0000000009 7000 IN-2", "now CANCELLED")
	h.gets("CCC", "GET /v1/collateral/movements?waiting=true", "", 200, `"movements":[]`)
	// 507,000 at 98, less 2%, is 486,922.80.
	if cover, all := h.coverOfCCC(), get[api.Movements](h, "CCC", "/v1/collateral/movements").Movements; cover != "1486922.80" || len(all) != 4 {
		h.Errorf("the cover is %s, after %+v", cover, all)
	}
	h.gets("CCC", "GET /v1/collateral/withdrawable?account=h", "", 200, `"requested":"0","available":"1000000"}`, `"available":"507000"}`)
}

// Each request is either cancelled or paid, and its canceller is told which.
func (h *house) cancelsAsTheHousePays() {
	const requests = 16
	for n := range requests {
		h.run("CCC", 0, fmt.Sprint("collateral withdraw CCC/H USD 1000 OUT-", n))
	}
	var told [requests]reply
	cancel := func(n int) {
		told[n] = h.call("CCC", http.MethodPost, "/v1/collateral/cancellations", fmt.Sprintf(`{"member": "CCC", "reference": "OUT-%d"}`, n))
	}
	cancel(0)
	var racers sync.WaitGroup
	racers.Go(func() { h.call("OPS", http.MethodPost, "/v1/clock", `{"to": "2026-06-15T08:30:00Z"}`) })
	for n := 2; n < requests; n++ {
		racers.Go(func() { cancel(n) })
	}
	racers.Wait()
	cancel(1)
	paid := 0
	for _, m := range get[api.Movements](h, "CCC", "/v1/collateral/movements").Movements {
		var n int
		if _, err := fmt.Sscanf(m.Reference, "OUT-%d", &n); err != nil {
			continue
		}
		if m.Status == "RETURNED" && told[n].status == http.StatusConflict && strings.Contains(told[n].body, "RETURNED") {
			paid++
		} else if m.Status != "CANCELLED" || told[n].status != http.StatusOK {
			h.Errorf("%s is %s, and its cancellation got %d %s", m.Reference, m.Status, told[n].status, told[n].body)
		}
	}
	if cover := h.coverOfCCC(); cover != fmt.Sprint(1486922-1000*paid, ".80") || told[0].status != http.StatusOK || told[1].status != http.StatusConflict {
		h.Errorf("%d were paid, and the cover is %s; the first cancellation got %d and the last %d", paid, cover, told[0].status, told[1].status)
	}
	h.run("CCC", 0, "collateral withdrawable", "Ask from 2026-06-15T21:00:00Z, to be paid at 2026-06-16T08:30:00Z")
}
