package gateway_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// withReferences is the replacement that gives the sample's buyer and seller their own IDs for it.
func withReferences(buyers, sellers string) []string {
	const own = `<partyTradeIdentifier><partyReference href="%s"/><tradeId tradeIdScheme="urn:bank:deal">%s</tradeId></partyTradeIdentifier>`
	return []string{"<tradeDate>", fmt.Sprintf(own+own+"<tradeDate>", "buyer", buyers, "seller", sellers)}
}

func TestAReferenceStaysWithItsMember(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	id := h.present("NOVATED", "M-1", withReferences("OWN-A", "OWN-B")...)
	h.present("PENDING CONSENT", "M-2", append(withReferences("OWN-A2", "OWN-B2"), "AAAAGB2LXXX", "FUNDKYKYXXX")...)
	h.stop()
	h.serve("--clock", monday)
	h.reports("OPS", "open-contracts", "member source trade_id reference", "AAA,MATCHER,M-1,OWN-A", "BBB,MATCHER,M-1,OWN-B")
	contract := get[api.Contracts](h, "AAA", "/v1/contracts").Contracts[0]
	if got := fmt.Sprint(contract.Provenance); got != "{MATCHER M-1 OWN-A}" {
		t.Errorf("the contract is known as %s", got)
	}
	move := `{"reference": "MOVE", "from": "AAA/H", "to": "BBB/H", "contracts": [{"contract": "` + string(contract.ID) + `"}]}`
	transfer := parse[api.Transfer](t, h.answers(http.StatusOK, "AAA", "POST /v1/transfers", move))
	for _, party := range []string{"BBB", "OPS"} {
		h.answers(http.StatusOK, party, "POST /v1/transfers/"+string(transfer.ID)+"/answer", `{"grant": true}`)
	}
	h.reports("BBB", "open-contracts", "origin source trade_id reference", "registration,MATCHER,M-1,OWN-B", "transfer,,,")
	for member, others := range map[string]string{"AAA": "OWN-B", "BBB": "OWN-A"} {
		var seen strings.Builder
		for path := range strings.FieldsSeq("trades trades/ID trades/ID/messages contracts consents messages?wait=0 messages?wait=0&format=fpml audit") {
			seen.WriteString(h.answers(http.StatusOK, member, "GET /v1/"+strings.Replace(path, "ID", id, 1), ""))
		}
		contains(t, seen.String(), "OWN-"+member[:1])
		lacks(t, seen.String(), others)
	}
}
