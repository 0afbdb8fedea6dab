package portal_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

// TestScreensTellTheTruth shares one browser, and one house among the cases that leave its clock alone.
func TestScreensTellTheTruth(t *testing.T) {
	takeTurn(t)
	shared := openBrowser(t, rigtest.StartForOneOperator(t, rigtest.Embedded))
	for _, screen := range []struct {
		name string
		test func(*user)
	}{
		{"transfers", eachPartyToATransferSeesItsOwnPart},
		{"what-if", whatIfMarginsTheSubAccount},
		{"what-if cut", whatIfTakesTheCut},
		{"consents", consentShowsEveryTerm},
		{"rates", ratesAreTheHouses},
		{"refusals", aRejectionIsNotDone},
		{"two tabs", aTabNeverShowsAnothersBook},
		{"edits", aStaleEditIsRefused},
		{"new secret", anOperatorKeepsItsNewSecret},
		{"lost secret", aLostSecretCanBeAskedForAgain},
		{"held back", aMemberSeesWhatIsHeldBack},
		{"settling next", settlingNextIsWhatIsPaid},
		{"settlement event", aSettlementEventIsExplained},
		{"fixings", aRowPostsItsOwnRate},
		{"withdrawals", aUsedReferenceSaysWhatBecameOfIt},
		{"new house", everyPageLoadsInANewHouse},
	} {
		t.Run(screen.name, func(t *testing.T) {
			screen.test(&user{t, shared.ctx, shared.house, shared.downloads})
		})
	}
}

// arrive signs in afresh, whatever the last case left in the browser.
func (u *user) arrive(party spec.PartyCode, page string) {
	u.t.Helper()
	must(chromedp.Call(u.ctx, network.ClearBrowserCookies, cdp.Empty{}))(u.t)
	u.do(chromedp.Navigate("http://" + u.house.HTTP + "/"))
	u.signIn(party)
	u.visit(page)
}

func (u *user) lacks(texts ...string) {
	u.t.Helper()
	for _, text := range texts {
		if page := u.text(); strings.Contains(page, text) {
			u.t.Errorf("the page shows %q:\n%s", text, page)
		}
	}
}

func (u *user) value(field string) string {
	u.t.Helper()
	u.await("the field "+field, func() bool { return evaluate[bool](u, `%s.querySelector('[name=%s]') !== null`, front, field) })
	return evaluate[string](u, `%s.querySelector('[name=%s]').value`, front, field)
}

// choose fills in a list, and lets the page know.
func (u *user) choose(field, value string) {
	u.t.Helper()
	u.fill(field, value)
	evaluate[bool](u, `%s.querySelector('[name=%s]').dispatchEvent(new Event('change', {bubbles: true}))`, front, field)
}

func (u *user) tick(field string) {
	u.t.Helper()
	u.value(field)
	evaluate[bool](u, `%s.querySelector('[name=%s]').click(), true`, front, field)
}

func (u *user) attach(content string) {
	u.t.Helper()
	path := filepath.Join(u.t.TempDir(), "upload.csv")
	check(u.t, os.WriteFile(path, []byte(content), 0o600))
	u.value("file")
	u.do(chromedp.SetUploadFiles("[name=file]", []string{path}))
}

// pressBeside presses a button in the row that starts with some text.
func (u *user) pressBeside(row, label string) {
	u.t.Helper()
	u.await(label+" beside "+row, func() bool {
		return evaluate[bool](u, `(control => (control?.click(), Boolean(control)))([...document.querySelectorAll('tr button')]
			.find(c => c.textContent === %q && c.closest('tr').innerText.startsWith(%q)))`, label, row)
	})
}

// rows returns the lines of a panel's table, with tabs between the cells.
func (u *user) rows(panel string) []string {
	u.t.Helper()
	return evaluate[[]string](u, `[...document.querySelectorAll('[aria-label=%q] tbody tr')].map(row => row.innerText)`, panel)
}

// firstPanel is the one that follows the overview's list of tasks.
func (u *user) firstPanel() string {
	return evaluate[string](u, `document.querySelector('main > [aria-label="What needs you"] ~ section:not([hidden])').ariaLabel`)
}

func (u *user) same(what string, got, want any) {
	u.t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		u.t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// The rest go to the house past the browser.

func read[Answer any](u *user, party spec.PartyCode, path string) Answer {
	u.t.Helper()
	return must(rig.Get[Answer](rigtest.Context(u.t), u.house, party, path))(u.t)
}

func (u *user) call(party spec.PartyCode, method, path, body string) {
	u.t.Helper()
	if reply := must(u.house.Call(rigtest.Context(u.t), u.house.Secrets[party], method, path, []byte(body)))(u.t); reply.Status != http.StatusOK {
		u.t.Fatalf("%s %s: %d %s", method, path, reply.Status, reply.Body)
	}
}

// moveClock takes a day of June 2026 or later, and a time in London.
func (u *user) moveClock(day, hour, minute int) {
	u.t.Helper()
	check(u.t, u.house.MoveClock(rigtest.Context(u.t), time.Date(2026, time.June, day, hour, minute, 0, 0, spec.London)))
}

func june(day int) spec.Date { return spec.NewDate(2026, time.June, day) }

func euros(amount int64, rate string, settles spec.Date) spec.Leg {
	base := decimal.NewFromInt(amount)
	return spec.Leg{BaseAmount: base, QuoteAmount: base.Mul(decimal.RequireFromString(rate)).Round(2), SettlementDate: settles}
}

// buysEuros presents a deliverable that is bought from BBB.
func (u *user) buysEuros(buyer, id string, terms spec.Terms, want spec.Status) string {
	u.t.Helper()
	terms.Pair, terms.TradeDate = rig.Dollar("EUR"), june(15)
	deal := spec.Deal{Terms: terms, Buyer: spec.Named{IDs: []string{buyer}}, Seller: spec.Named{IDs: []string{rig.BBB}}}
	return u.submit(spec.Presentation{Parts: []spec.Part{{Submission: spec.Submission{TradeID: id, Deal: deal}}}}, want)
}

func (u *user) submit(trade spec.Presentation, want spec.Status) string {
	u.t.Helper()
	ctx := rigtest.Context(u.t)
	notice := must(must(u.house.Line(ctx, rig.Matcher.Party, rig.Matcher.Protocol))(u.t).Ask(ctx, trade))(u.t)
	if notice.Status != want {
		u.t.Fatalf("the trade is %s, want %s", notice.Text(), want)
	}
	return string(notice.ClearingID)
}

// printed is an amount as the portal writes it.
func printed(amount decimal.Decimal) string {
	return strings.ReplaceAll(strings.TrimPrefix(spec.Dollars(amount).String(), "USD "), "-", "−")
}
