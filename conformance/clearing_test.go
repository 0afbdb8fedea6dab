package conformance_test

import (
	"net/http"
	"strconv"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/fix/fixtest"
	"github.com/novate-fx/novate/spec"
)

// sendSamples sends each sample as it is, and returns the three clearing IDs.
// It counts in owed each source's requests, less its answers that are not flagged as repeats.
func sendSamples(t *testing.T, house *rig.House, owed map[spec.PartyCode]int) (ids [3]spec.ClearingID) {
	t.Helper()
	for i, source := range []rig.Source{rig.Venue, rig.Affirm} {
		s := logOn(t, house, source)
		s.send(fixSample(t, source).stamped())
		ack := s.expect("AR")
		same(t, "571, 939 and 58", ack.field(571)+" "+ack.field(939)+" "+ack.field(58), "MSG-1 0 NOVATED")
		ids[i] = ack.clearingID()
		// An answer from an earlier connection may come first: one that was still to be sent, or a flagged repeat.
		owed[source.Party]++
		for _, answer := range append(s.logOut(3), ack) {
			same(t, "each answer's clearing ID", answer.clearingID(), ids[i])
			if answer.field(97) != "Y" {
				owed[source.Party]--
			}
		}
		if owed[source.Party] < 0 {
			t.Errorf("%s has had an answer twice with no 97=Y", source.Party)
		}
	}
	reply := must(house.PostFpML(rigtest.Context(t), rig.Matcher.Party, sample(t, rig.Matcher)))(t)
	same(t, "HTTP status", reply.Status, http.StatusOK)
	same(t, "Novate-Status", reply.Header.Get("Novate-Status"), "NOVATED")
	contains(t, string(reply.Body), "<clearingConfirmed")
	ids[2] = spec.ClearingID(reply.Header.Get("Novate-Clearing-Id"))
	return ids
}

func TestSamplesNovateAndRepeatsBookNothing(t *testing.T) {
	t.Parallel()
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		ctx := rigtest.Context(t)
		owed := map[spec.PartyCode]int{}
		ids := sendSamples(t, house, owed)
		utis := map[string]bool{}
		for _, id := range ids {
			trade := must(house.Trade(ctx, rig.Operator, id))(t)
			same(t, "status", trade.Status, spec.Novated)
			for _, contract := range trade.Contracts {
				utis[contract.UTI] = true
			}
		}
		same(t, "distinct UTIs", len(utis), 6)
		same(t, "AAA's contracts", openContracts(t, house, "AAA"), 3)
		same(t, "BBB's contracts", openContracts(t, house, "BBB"), 3)
		before := books(t, house)

		same(t, "clearing IDs of the repeats", sendSamples(t, house, owed), ids)
		same(t, "the books after the repeats", books(t, house), before)
		for _, ending := range endings {
			ending.end(t, house)
			check(t, house.Start(ctx))
			same(t, "the books after "+ending.name, books(t, house), before)
			same(t, "clearing IDs after "+ending.name, sendSamples(t, house, owed), ids)
			same(t, "the books after "+ending.name+" and repeats", books(t, house), before)
		}
	})
}

func TestAcknowledgedTradeSurvivesAnImmediateEnd(t *testing.T) {
	t.Parallel()
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		for i, ending := range endings {
			trade := rupees("LAST-" + strconv.Itoa(i))
			first := ask(t, line(t, house, rig.Affirm), trade.Presentation(), "NOVATED")
			ending.end(t, house)
			check(t, house.Start(rigtest.Context(t)))
			same(t, "contracts after "+ending.name, openContracts(t, house, "AAA"), i+1)

			overHTTP := line(t, house, rig.Source{Party: rig.Affirm.Party, Protocol: spec.FpML})
			same(t, "clearing ID over FpML", ask(t, overHTTP, trade.Presentation(), "NOVATED").ClearingID, first.ClearingID)
			trade.Amount++
			ask(t, overHTTP, trade.Presentation(), "REJECTED DUPLICATE_ID")
			same(t, "contracts after the repeats", openContracts(t, house, "AAA"), i+1)
		}
	})
}

func TestOfflineMemberGetsEveryStatusDespiteAReset(t *testing.T) {
	t.Parallel()
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		ctx := rigtest.Context(t)
		venue, aaa := line(t, house, rig.Venue), member(t, house, "AAA")
		heard := ask(t, venue, rupees("HEARD").Presentation(), "NOVATED")
		must(aaa.Hear(ctx, heard.ClearingID))(t)
		check(t, aaa.Logout(ctx))

		holiday := rupees("HOLIDAY")
		holiday.Valuation = spec.NewDate(2026, 10, 2)
		missed := []spec.Notice{
			ask(t, venue, rupees("MISSED").Presentation(), "NOVATED"),
			ask(t, venue, holiday.Presentation(), "REJECTED NOT_A_BUSINESS_DAY"),
			ask(t, venue, spec.Cancellation{ClearingID: heard.ClearingID}, "CANCELLED"),
		}
		house.Kill()
		check(t, house.Start(ctx))

		// BBB has never logged on. The last trade shows that nothing else comes in between.
		aaa, bbb := member(t, house, "AAA"), member(t, house, "BBB")
		missed = append(missed, ask(t, line(t, house, rig.Matcher), rupees("LAST").Presentation(), "NOVATED"))
		for session, due := range map[*rig.Session][]spec.Notice{aaa: missed, bbb: append([]spec.Notice{heard}, missed...)} {
			for _, want := range due {
				got := must(session.Receive(ctx))(t)
				same(t, string(got.Party)+"'s next report", string(got.ClearingID)+" "+got.Text(), string(want.ClearingID)+" "+want.Text())
			}
		}
	})
}

func TestEveryCurrencyClearsInEveryProtocol(t *testing.T) {
	t.Parallel()
	rates := map[spec.Currency]string{
		"BRL": "5.17", "RUB": "84.7", "INR": "95.8", "CLP": "962", "CNY": "6.71", "KRW": "1368", "COP": "3269", "IDR": "17888", "MYR": "4.08",
		"PHP": "62.7", "TWD": "31.8", "PEN": "3.39", "CHF": "0.824", "JPY": "158.2", "EUR": "1.139", "GBP": "1.324", "AUD": "0.704",
	}
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		ctx := rigtest.Context(t)
		aaa := member(t, house, "AAA")
		for _, source := range rig.Sources() {
			from := line(t, house, source)
			for currency, rate := range rates {
				trade := rig.NDF{ID: string(currency), Buyer: rig.AAA, Seller: rig.BBB, Pair: rig.Dollar(currency), Amount: 1_000_000, Rate: rate}
				answer := ask(t, from, trade.Presentation(), "NOVATED")
				report := must(aaa.Hear(ctx, answer.ClearingID))(t)
				want := trade.Terms()
				want.RateOption = report.Trade.Terms.RateOption
				if report.Side != spec.Buy || !report.Trade.Terms.Equal(want) {
					t.Errorf("%s sent %+v, and its buyer heard %s %+v", source.Party, want, report.Side, report.Trade.Terms)
				}
			}
		}
		account := must(house.HouseAccount(ctx, "BBB"))(t)
		same(t, "BBB's contracts", account.OpenContracts, 3*17)
		same(t, "BBB is margined", account.InitialMargin.IsPositive(), true)
	})
}

func TestCancellationReturnsTheAccountsToWhereTheyWere(t *testing.T) {
	t.Parallel()
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		before := get(t, house, rig.Operator, "/v1/accounts")
		for _, source := range rig.Sources() {
			from := line(t, house, source)
			cancel := spec.Cancellation{ClearingID: ask(t, from, rupees("BRIEF").Presentation(), "NOVATED").ClearingID}
			ask(t, from, cancel, "CANCELLED")
			ask(t, from, cancel, "CANCEL REJECTED")
			ask(t, from, rupees("BRIEF").Presentation(), "CANCELLED")
			same(t, "the accounts", get(t, house, rig.Operator, "/v1/accounts"), before)
		}
	})
}

func TestStockQuickFIXClearsInBothVersions(t *testing.T) {
	t.Parallel()
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		start := func(party spec.PartyCode, version spec.Protocol) *fixtest.Initiator {
			engine := fixtest.Start(t, fixtest.Options{
				Address: house.FIX, Party: party, House: rig.Code, Password: house.Secrets[party], Version: version,
			})
			engine.Next(fixtest.LoggedOn)
			return engine
		}
		aaa := start("AAA", spec.FIX50)
		for _, source := range []rig.Source{rig.Venue, rig.Affirm} {
			engine := start(source.Party, source.Protocol)
			engine.Send(fixSample(t, source).bytes())
			ack, report := wire(engine.Next(fixtest.App).Text), wire(aaa.Next(fixtest.App).Text)
			same(t, "the source's answer", ack.field(35)+" "+ack.field(58), "AR NOVATED")
			same(t, "the member's report", report.field(35)+" "+report.field(58), "AE NOVATED")
			same(t, "the member's clearing ID", report.clearingID(), ack.clearingID())
		}
		same(t, "AAA's contracts", openContracts(t, house, "AAA"), 2)
	})
}

func TestSessionCarriesOnAcrossRestartsWithNoReset(t *testing.T) {
	t.Parallel()
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		ctx := rigtest.Context(t)
		options := client.Options{Party: rig.Venue.Party}
		venue := must(house.LogOn(ctx, options))(t)
		ask(t, venue, rupees("FIRST").Presentation(), "NOVATED")
		for i, ending := range endings {
			ending.end(t, house)
			check(t, venue.Close())
			options.NextIn, options.NextOut = venue.Numbers()
			check(t, house.Start(ctx))
			venue = must(house.LogOn(ctx, options))(t)
			ask(t, venue, rupees("AFTER-"+strconv.Itoa(i)).Presentation(), "NOVATED")
		}
		same(t, "AAA's contracts", openContracts(t, house, "AAA"), 3)
	})
}
