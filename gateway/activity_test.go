package gateway_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/gateway/internal/monitor"
)

// Replacements that make the sample NDF a client's, and one that CCC cannot cover.
var (
	byClient = []string{"AAAAGB2LXXX", "FUNDKYKYXXX"}
	tooBig   = []string{"AAAAGB2LXXX", "CCCCDEFFXXX", "000000<", "000000000<"}
)

// expectChecks takes the first letter of each result, in order.
func (h *house) expectChecks(id, want string) {
	h.Helper()
	var got string
	checks := get[api.Checks](h, "OPS", "/v1/trades/"+id+"/checks").Checks
	for _, check := range checks {
		got += string(check.Result[:1])
	}
	if got != want {
		h.Errorf("the checks of %s are %s, want %s: %v", id, got, want, checks)
	}
}

func (h *house) post(party, path, body string) {
	h.Helper()
	if r := h.call(party, http.MethodPost, path, body); r.status != http.StatusOK {
		h.Fatalf("POST %s as %s: %d %s", path, party, r.status, r.body)
	}
}

func TestChecksShowWhereATradeStopped(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	h.expectChecks(h.present("NOVATED", "GOOD"), "pppppppps")
	h.expectChecks(h.present("REJECTED", "WHO", "AAAAGB2LXXX", "ZZZZGB2LXXX"), "ppppfnnnn")
	h.expectChecks(h.present("REJECTED", "EARLY", "2026-06-15", "2026-06-18"), "pppppfnnn")

	for answer, want := range map[string]string{"true": "pppppppps", "false": "ppppppfnn"} {
		id := h.present("PENDING CONSENT", answer, byClient...)
		h.expectChecks(id, "ppppppwnn")
		h.post("AAA", "/v1/consents/"+id, `{"grant": `+answer+`}`)
		h.expectChecks(id, want)
	}
	withdrawn := h.present("PENDING CONSENT", "WITHDRAWN", byClient...)
	h.post("MATCHER", "/v1/cancellations", `{"clearing_id": "`+withdrawn+`"}`)
	h.expectChecks(withdrawn, "ppppppnnn")

	small := h.call("VENUE", http.MethodPost, "/v1/fpml", sample("ndf.xml", "MATCHER", "VENUE")).header.Get("Novate-Clearing-Id")
	h.expectChecks(small, "pppppppss")

	big := h.present("REJECTED", "BIG", tooBig...)
	h.stop()
	h.serve("--clock", monday)
	h.expectChecks(big, "pppppppfn")
	expect(t, 0, h.as("CCC", "trail", big), "incremental risk     failed", "account CCC/H would be")
	h.post("OPS", "/v1/trades/"+big+"/register", `{"reason": "agreed"}`)
	h.expectChecks(big, "pppsppsss")
}

func TestATrailTellsEachPartyOnlyItsOwn(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	path := "/v1/trades/" + h.present("REJECTED", "BIG", tooBig...)
	for party, want := range map[string]string{
		"MATCHER": "in MATCHER, out MATCHER", "CCC": "out CCC", "BBB": "out BBB", "OPS": "in MATCHER, out MATCHER, out CCC, out BBB",
	} {
		var got []string
		for _, message := range get[api.TradeMessages](h, party, path+"/messages").Messages {
			got = append(got, message.Direction+" "+string(message.Party))
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%s sees %q, want %s", party, got, want)
		}
		for _, part := range []string{"/checks", "/messages"} {
			body := h.call(party, http.MethodGet, path+part, "").body
			if contains(t, body, "INSUFFICIENT_COLLATERAL"); strings.Contains(body, "CCC/H") != (party == "CCC" || party == "OPS") {
				t.Errorf("only CCC and operators may see CCC's figures, and %s got: %s", party, body)
			}
			if r := h.call("AAA", http.MethodGet, path+part, ""); r.status != http.StatusNotFound {
				t.Errorf("a stranger to the trade got %d %s", r.status, r.body)
			}
		}
	}
}

func TestRawMessagesAreThoseThatWereExchanged(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	sent := sample("ndf.xml", byClient...)
	answer := h.call("MATCHER", http.MethodPost, "/v1/fpml", sent)
	id := answer.header.Get("Novate-Clearing-Id")
	h.post("AAA", "/v1/consents/"+id, `{"grant": true}`)
	messages := get[api.TradeMessages](h, "MATCHER", "/v1/trades/"+id+"/messages").Messages
	if len(messages) != 3 || messages[0].Text != sent || messages[1].Text != answer.body || !strings.Contains(messages[2].Text, "NOVATED") {
		t.Errorf("want what was sent, its answer then, and the novation: %+v", messages)
	}

	expect(t, 0, h.as("VENUE", "submit", "testdata/ndf-fix50sp2.fix"), "NOVATED")
	expect(t, 0, h.as("VENUE", "trail", "T000000000002", "--messages"), "in  VENUE  FIX", "|35=AE|", "out  VENUE  FIX", "|35=AR|")
	sessions := get[api.Sessions](h, "VENUE", "/v1/sessions").Sessions
	if len(sessions) != 1 || sessions[0].Party != "VENUE" || sessions[0].Outbox != 1 || sessions[0].NextIn < 3 || sessions[0].Since.IsZero() {
		t.Errorf("want VENUE's own session, with one notice: %+v", sessions)
	}
	if own := get[api.Sessions](h, "BBB", "/v1/sessions").Sessions[0]; own.LoggedOn || own.Lag != 2 {
		t.Errorf("BBB has never logged on, and is owed two notices: %+v", own)
	}
	expect(t, 0, h.as("OPS", "sessions"), "AAA", "VENUE", "logged off")
	if stages := get[monitor.Activity](h, "OPS", "/v1/activity").Stages; stages[0].Count != 2 {
		t.Errorf("want one message timed for each protocol: %v", stages)
	}
}

func TestActivityCountsEachDecisionOnce(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	h.present("NOVATED", "ONE")
	h.present("NOVATED", "ONE")
	h.present("REJECTED", "ONE", tooBig...)
	h.present("REJECTED", "BIG", tooBig...)
	h.post("AAA", "/v1/consents/"+h.present("PENDING CONSENT", "CLIENT", byClient...), `{"grant": true}`)

	activity := get[monitor.Activity](h, "OPS", "/v1/activity")
	want := "[{NOVATED  2} {PENDING CONSENT  1} {REJECTED DUPLICATE_ID 1} {REJECTED INSUFFICIENT_COLLATERAL 1}]"
	if got := fmt.Sprint(activity.Outcomes); got != want {
		t.Errorf("the outcomes are %s, want %s", got, want)
	}
	whole := activity.Stages[4]
	for _, stage := range activity.Stages {
		if stage.Count != 5 || stage.P50 > stage.P99 || stage.P99 > whole.P99 || whole.P50 == 0 {
			t.Errorf("want five messages, each stage within the whole: %v", activity.Stages)
		}
	}
	expect(t, 0, h.as("OPS", "activity"), "last 10 minutes: 4,", "DUPLICATE_ID", "commit")
}
