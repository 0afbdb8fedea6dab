package scenario

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/spec"
)

func init() {
	say(`<party> calls (GET|POST|PUT|PATCH|DELETE) (/\S*)(?: with:| with (.+))?`, func(r *run, words []string) error {
		return r.callAPI(spec.PartyCode(words[0]), words[1], words[2], cmp.Or(words[3], r.step.Body))
	})
	say(`<party> looks at <label>`, func(r *run, words []string) error {
		return r.callAPI(spec.PartyCode(words[0]), http.MethodGet, "/v1/trades/"+string(r.clearingID(words[1])), "")
	})
	say(`<party> looks at account <party>/<word>`, (*run).lookAtAccount)
	say(`<party> deposits <currency> <number> in <party>/<word>`, func(r *run, words []string) error {
		deposit := fmt.Sprintf(`{"member": %q, "account": %q, "currency": %q, "amount": "%s", "reference": "LINE-%d", "confirm": true}`,
			words[3], words[4], words[1], number(words[2]), r.step.Line)
		return r.callAPI(spec.PartyCode(words[0]), http.MethodPost, "/v1/collateral/deposits", deposit)
	})
	say(`The secret of <party> is <word>`, func(r *run, words []string) error {
		r.house.Secrets[spec.PartyCode(words[0])] = words[1]
		return nil
	})
}

func (r *run) call(caller spec.PartyCode, method, path, body string) (rig.Reply, error) {
	secret, known := r.house.Secrets[caller]
	if !known {
		return rig.Reply{}, fmt.Errorf("the scenario has no secret for %s", caller)
	}
	return r.house.Call(r.ctx, secret, method, path, []byte(body))
}

// callAPI makes the answer the subject.
func (r *run) callAPI(caller spec.PartyCode, method, path, body string) error {
	reply, err := r.call(caller, method, path, body)
	if err != nil {
		return err
	}
	if r.subject, err = replySubject(reply); reply.Status >= http.StatusBadRequest {
		r.refusal = r.locate(fmt.Errorf("the answer is %d %s, and the next sentence does not expect that", reply.Status, strings.TrimSpace(string(reply.Body))))
	}
	return err
}

func (r *run) lookAtAccount(words []string) error {
	err := r.callAPI(spec.PartyCode(words[0]), http.MethodGet, "/v1/accounts?member="+words[1], "")
	if err != nil || r.refusal != nil {
		return err
	}
	r.subject.fields, err = walk(r.subject.fields, fmt.Sprintf("accounts[member=%s,account=%s]", words[1], words[2]))
	return err
}
