package defaults_test

import (
	"errors"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

func (h house) answerPort(by spec.PartyCode, from string, grant bool) error {
	return h.Defaults.AnswerPort(h.TB.Context(), h.View().Party(by), account(from), grant)
}

func TestClientsPortWithTheirCollateralOnceTheBackupConsents(t *testing.T) {
	h, ctx := newHouse(t), t.Context()
	h.buy("ONE", "BBB", "10")
	h.buy("BBB", "TWO", "20")
	h.declare("AAA")
	h.expectRefusal(h.Defaults.AskPort(ctx, "OPS", account("AAA/H"), account("CCC/X")), spec.Invalid, "not a client's")
	h.expectRefusal(h.Defaults.AskPort(ctx, "OPS", account("AAA/GROSS"), account("CCC/H")), spec.Conflict, "of kind house")
	h.Must(h.Defaults.AskPort(ctx, "OPS", account("AAA/GROSS"), account("BBB/GROSS")))
	h.Must(h.answerPort("BBB", "AAA/GROSS", false))
	h.Must(h.Defaults.AskPort(ctx, "OPS", account("AAA/GROSS"), account("CCC/OMNI")))
	h.expectRefusal(h.answerPort("BBB", "AAA/GROSS", true), spec.NotFound, "has not been asked")
	h.expectRefusal(h.answerPort("OPS", "AAA/GROSS", true), spec.Forbidden, "only the backup")
	if offer, err := defaults.OfferOf(h.View(), h.Now(), h.View().Party("CCC"), account("AAA/GROSS")); err != nil || len(offer.Positions) != 2 || !offer.Worth.Equal(m("2000")) {
		t.Errorf("CCC is offered %+v (%v)", offer, err)
	}
	if _, exists := h.View().Account(account("CCC/OMNI")); exists || len(h.contractsIn("AAA/GROSS")) != 2 {
		t.Error("something has moved before the consent")
	}
	h.Restart()
	h.Must(h.answerPort("CCC", "AAA/GROSS", true))
	h.Must(h.answerPort("CCC", "AAA/GROSS", true))

	h.expect("the ported cash", h.cash("CCC/OMNI"), m("2000"))
	if ported := h.contractsIn("CCC/OMNI"); len(ported) != 2 || ported[0].SubAccount != "ONE" || ported[1].SubAccount != "TWO" {
		t.Errorf("the backup has %+v", ported)
	}
	if booked := h.trade(h.buy("ONE", "BBB", "1").ID).Buying.Booking; booked != (spec.Booking{Account: account("CCC/OMNI"), SubAccount: "ONE"}) {
		t.Errorf("the client's next trade goes to %v", booked)
	}
}

func TestAClientTakesItsDebitWithIt(t *testing.T) {
	h := newHouse(t)
	h.buy("FUND", "BBB", "10")
	h.setCash("AAA/FUND", m("-8"))
	h.setCash("AAA/H", m("5"))
	h.declare("AAA")
	h.expectBorne("AAA", borne{"surplus AAA/H": "5", "own AAA": "3"})
	h.Must(h.Defaults.AskPort(t.Context(), "OPS", account("AAA/FUND"), account("CCC/FUND")))
	h.Must(h.answerPort("CCC", "AAA/FUND", true))
	h.expectBorne("AAA", borne{})
	h.expect("the ported cash", h.cash("CCC/FUND"), m("-8"))
	h.expect("the house account's cash", h.cash("AAA/H"), m("5"))
}

func TestAPortEndsIfItsBackupFails(t *testing.T) {
	h := newHouse(t)
	h.declare("AAA")
	h.Must(h.Defaults.AskPort(t.Context(), "OPS", account("AAA/FUND"), account("CCC/FUND")))
	h.declare("CCC")
	h.expectRefusal(h.answerPort("CCC", "AAA/FUND", true), spec.NotFound, "has not been asked")
	h.Must(h.Defaults.AskPort(t.Context(), "OPS", account("AAA/FUND"), account("DDD/FUND")))
}

func (h house) addFCMClients(names ...string) {
	h.Change(func(tx *book.Tx) (err error) {
		for _, name := range names {
			id := account("FCM/" + name)
			client := spec.Party{Code: spec.PartyCode(name), Role: spec.RoleClient, Clearers: []spec.Booking{{Account: id}}}
			err = errors.Join(err, roster.Apply(tx, roster.Change{Parties: []spec.Party{client}, Accounts: []spec.Account{{ID: id, Kind: spec.FCMClient}}}))
			err = errors.Join(err, roster.Deposit(tx, id, spec.Money{Currency: spec.USD, Amount: m("100")}, name))
		}
		return err
	})
}

func (h house) margin(id string) decimal.Decimal {
	return margin.ForMember(h.View(), "FCM").Standing(h.View(), account(id)).InitialMargin
}

// expectShared does something, and checks that the clients' cash moves by parts of a sum, to the cent.
func (h house) expectShared(parts map[string]decimal.Decimal, do func() (sum decimal.Decimal)) {
	h.TB.Helper()
	before, moved := map[string]decimal.Decimal{}, decimal.Zero
	for name := range parts {
		before[name] = h.cash("FCM/" + name)
	}
	sum := do()
	for name, part := range parts {
		got := h.cash("FCM/" + name).Sub(before[name])
		if moved = moved.Add(got); got.Sub(sum.Mul(part)).Abs().GreaterThan(decimal.New(5, -2)) || got.IsZero() {
			h.TB.Errorf("%s has %s of %s, want %s of it", name, got, sum, part)
		}
	}
	h.expect("what the clients have between them", moved, sum)
	h.expect("the hedged account's cash", h.cash("FCM/HEDGED-INR"), m("0"))
}

// day moves the rupee, and returns what the hedged account makes of that: what all the other accounts lose.
func (h house) day(rate string, others ...string) func() decimal.Decimal {
	theirCash := func() (sum decimal.Decimal) {
		for _, id := range others {
			sum = sum.Add(h.cash(id))
		}
		return sum
	}
	return func() decimal.Decimal {
		before := theirCash()
		h.setSpot("USD/INR", rate)
		h.nextMorning()
		return before.Sub(theirCash())
	}
}

func TestAnFCMsClientsShareAHedgedAccount(t *testing.T) {
	t.Parallel()
	h, ctx := widen(enginetest.New(t), "DDD", "FCM"), t.Context()
	h.addFCMClients("X", "Y", "Z")
	h.buy("X", "BBB", "30")
	h.buy("BBB", "Y", "10")
	h.Register(enginetest.Between("Z", "BBB", h.ndf("INR", "40", "95")))
	h.declare("FCM")
	_, err := h.Defaults.OpenAuction(ctx, "OPS", "FCM", "X-USDINR-ND", h.Now().Add(time.Minute))
	h.expectRefusal(err, spec.Conflict, "pool it")

	x, y := h.margin("FCM/X"), h.margin("FCM/Y")
	h.Must(h.Defaults.Pool(ctx, "OPS", account("FCM/X")))
	h.Must(h.Defaults.Pool(ctx, "OPS", account("FCM/Y")))
	first := map[string]decimal.Decimal{"X": x.Div(x.Add(y)), "Y": y.Div(x.Add(y))}
	h.expectShared(first, h.day("97", "BBB/H", "FCM/Z"))

	// X and Y now count as one, at the margin of their net 20 million.
	together, z := h.margin("FCM/HEDGED-INR"), h.margin("FCM/Z")
	h.Must(h.Defaults.Pool(ctx, "OPS", account("FCM/Z")))
	h.Restart()
	part := together.Div(together.Add(z))
	h.expectShared(map[string]decimal.Decimal{"X": first["X"].Mul(part), "Y": first["Y"].Mul(part), "Z": z.Div(together.Add(z))}, h.day("96.5", "BBB/H"))

	// Half goes by notional, which is 30, 10 and 40, and half by the size of the values on entry.
	values, total := map[string]decimal.Decimal{}, decimal.Zero
	for _, a := range h.statement("FCM", "OPS").Accounts {
		for _, client := range a.Clients {
			values[client.Account.Name], total = client.Value.Abs(), total.Add(client.Value.Abs())
		}
	}
	h.expect("X's value, which is three times Y's", values["X"].Div(values["Y"]).Round(4), decimal.NewFromInt(3))
	parts := map[string]decimal.Decimal{}
	for name, notional := range map[string]string{"X": "30", "Y": "10", "Z": "40"} {
		parts[name] = m(notional).Div(m("80")).Add(values[name].Div(total)).Div(decimal.NewFromInt(2))
	}
	h.expectShared(parts, func() decimal.Decimal {
		h.auction("FCM", "HEDGED-INR-USDINR-ND", bids{"CCC": "-4"})
		return m("-4")
	})
	h.Must(h.Defaults.Close(ctx, "OPS", "FCM"))
}
