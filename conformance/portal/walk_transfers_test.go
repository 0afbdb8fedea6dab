package portal_test

import (
	"fmt"

	"github.com/novate-fx/novate/spec"
)

const kes = "KESTSES0XXX"

// walkTransfers has the carrier KES, the receiver CCC and the house each agree and refuse, in the list and on the transfer's own page.
func walkTransfers(w *walk) {
	w.buys(kes, "MOVING", spec.Novated)
	count := 0
	ask := func(asker spec.PartyCode) string {
		count++
		id := fmt.Sprintf("X%012d", count)
		contract := read[struct {
			Contracts []struct {
				ID string `json:"contract_id"`
			}
		}](w.user, "KES", "/v1/contracts").Contracts[0].ID
		w.as(asker, "transfers")
		w.open("Ask for a transfer").fill("from", "KES/H", "way", "contracts", "contracts", contract+" 100k", "to", "ccc/h", "assets", "some", "asset_1", "USD", "amount_1", "50k", "reference", id).
			next().says("1 contract would move. So would USD 50,000.00.").makes("transfers/"+id, `{"status": "WAITING", "awaits": ["receiver"]}`)
		return id
	}
	for _, page := range []string{"transfers?", "transfer?id="} {
		answer := func(party spec.PartyCode, id, label string) *dialog {
			w.as(party, page+id)
			if page == "transfers?" {
				return w.beside(id, label)
			}
			return w.open(label)
		}
		for _, party := range []spec.PartyCode{"KES", "CCC", ops} {
			id := ask(ops)
			answer(party, id, "Refuse").says("nothing moves from KES/H to CCC/H").makes("transfers/"+id, status("REJECTED"))
		}

		id := ask(ops)
		answer("KES", id, "Agree").says("once the others have agreed").ends("transfers/"+id, `{"awaits": ["carrier"]}`)
		answer("CCC", id, "Agree").says("Yours is the last answer").makes("transfers/"+id, status("DONE"))

		id = ask("KES")
		answer("CCC", id, "Agree").says("1 contract would move").ends("transfers/"+id, `{"awaits": ["receiver"]}`)
		answer(ops, id, "Agree").says("Yours is the last answer").makes("transfers/"+id, status("DONE"))
	}
	w.finds("collateral", holding("CCC/H", "USD", 4_200_000))
	w.finds("contracts?member=KES", `{"contracts": [{"terms": {"base_amount": 600000}}]}`)
}
