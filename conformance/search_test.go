package conformance_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

func TestASearchGivesWholeIDsFirstAndEachMatchOnce(t *testing.T) {
	t.Parallel()
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		ctx, source := rigtest.Context(t), line(t, house, rig.Venue)
		first := rupees("K").Presentation()
		first.Parts[0].Buyer.Reference, first.Parts[0].Seller.Reference = "Desk 7", "theirs"
		id := ask(t, source, first, "NOVATED").ClearingID
		novatePackage(t, house, "P", 3)
		for _, name := range []string{"K1", "P-more", "K2"} {
			ask(t, source, rupees(name).Presentation(), "NOVATED")
		}
		uti := must(house.Trade(ctx, "AAA", id))(t).Contracts[0].UTI
		// Pages of one show the order in which matches come.
		for asked, want := range map[string]string{
			"AAA k": "K K2 K1 P-2 P-1 P-0", "AAA P": "P-2 P-1 P-0 P-more", "CCC P": "", "AAA k&status=rejected": "",
			"AAA +desk+7+": "K", "VENUE Desk+7": "K", "OPS theirs": "K", "AAA esk": "K", "BBB Desk+7": "", "AAA theirs": "",
			"AAA " + uti: "K", "BBB " + uti: "", "BBB " + string(id): "K",
		} {
			party, text, _ := strings.Cut(asked, " ")
			same(t, asked, tradesFound(t, house, spec.PartyCode(party), "search="+text), want)
		}
		same(t, "by the other's reference", tradesFound(t, house, "BBB", "id=Desk+7"), "")

		// More trades follow than a page examines beside a whole ID, and each has that ID in its own.
		for n := range 2 {
			novatePackage(t, house, fmt.Sprint("K2-", n), 64)
		}
		var found []string
		for next, pages := "", 0; pages == 0 || next != ""; pages++ {
			page := must(rig.Get[struct {
				Trades []spec.Submission
				Next   string
			}](ctx, house, "BBB", "/v1/trades?search=K2&limit=1000&before="+next))(t)
			for _, trade := range page.Trades {
				found = append(found, trade.TradeID)
			}
			if next = page.Next; pages == 0 && !slices.Contains(found, "K2") {
				t.Errorf("the first page lacks the whole ID: %v", found)
			}
		}
		same(t, "the matches", len(found), 129)
		same(t, "the distinct matches", len(slices.Compact(slices.Sorted(slices.Values(found)))), 129)
		exported := must(house.Call(ctx, house.Secrets["BBB"], http.MethodGet, "/v1/trades?search=K2&format=csv", nil))(t)
		same(t, "the lines of their export", strings.Count(string(exported.Body), "\n"), 1+129)
	})
}
