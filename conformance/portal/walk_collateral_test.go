package portal_test

import (
	"fmt"

	"github.com/novate-fx/novate/spec"
)

const bond, movements = "XS0000000009", "collateral/movements"

func movement(reference, is string) string {
	return fmt.Sprintf(`{"movements": [{"reference": %q, "status": %q}]}`, reference, is)
}

func walkCollateral(w *walk) {
	bondsAreLodged(w)
	callsAreAnswered(w)
	cashIsCorrected(w)
}

// bondsAreLodged does each thing on both the pages that offer it.
func bondsAreLodged(w *walk) {
	w.as(ops, "securities")
	w.open("Add a bond").fill("isin", "xs000000009", "currency", "usd", "name", "Sample note", "price", "99", "haircut", "2").refuses("ISIN").
		fill("isin", "xs0000000009").says("Every member may lodge Sample note").makes("securities", `{"securities": [{"isin": "`+bond+`", "price": 99}]}`)
	w.open("Add a bond").fill("isin", bond, "currency", "USD", "name", "Again", "price", "9", "haircut", "2").refuses("is listed already")
	w.step("dismiss")
	w.beside(bond, "Change").fill("price", "98.5").says("counts at once at 98.50").makes("securities", `{"securities": [{"price": 98.5, "haircut": 2}]}`)

	announce := func(d *dialog, reference string) {
		d.fill("asset", bond, "amount", "2m", "reference", reference).says("cover for KES/H once the house confirms", "USD 1,930,600.00").makes(movements, movement(reference, "ANNOUNCED"))
	}
	for _, reference := range []string{"COMES", "LOST", "REGRETTED"} {
		w.as("KES", "securities")
		announce(w.beside(bond, "Announce"), reference+"-securities")
		w.as("KES", "collateral")
		announce(w.open("Announce a lodgement"), reference+"-collateral")
	}
	for _, page := range []string{"securities", "collateral"} {
		w.as("KES", page)
		w.beside("REGRETTED-"+page, "Cancel").says("will not be credited to KES/H").makes(movements, movement("REGRETTED-"+page, "CANCELLED"))
	}
	w.as(ops, "to-do")
	w.shows("Lodgement COMES-securities")
	for i, page := range []string{"securities", "collateral"} {
		w.as(ops, page)
		w.beside("LOST-"+page, "Cancel").fill("reason", "Nothing came").makes(movements, movement("LOST-"+page, "CANCELLED"))
		w.beside("COMES-"+page, "Confirm").says("cover for KES/H at once").makes("collateral", holding("KES/H", bond, float64(i+1)*2e6))
	}

	w.open("Lodge securities").fill("account", "BBB/H", "asset", bond, "amount", "7,000", "reference", "SLIP").says("cover for BBB/H at once").makes("collateral", holding("BBB/H", bond, 7000))
	w.beside("SLIP", "Reverse").fill("reason", "The custodian has nothing").says("7,000.00 of "+bond).ends("collateral", holding("BBB/H", bond, 7000))
	w.as(ops, "securities")
	w.beside(bond, "Lodge").fill("account", "BBB/H", "amount", "5k", "reference", "UNANNOUNCED").makes("collateral", holding("BBB/H", bond, 5000))
}

// callsAreAnswered has CCC, which holds nothing and whose bank is silent, called for a million more each time.
func callsAreAnswered(w *walk) {
	w.post(ops, "members/CCC/bank", `{"confirms": false}`)
	asked := 0
	called := func(page string) (id string, is func(string) string) {
		asked++
		w.post(ops, "margin/additional", fmt.Sprintf(`{"member": "CCC", "account": "H", "amount": "%d000000", "reason": "A downgrade"}`, asked))
		w.post(ops, "runs", "")
		w.as(ops, page)
		id = read[struct{ Calls []struct{ ID string } }](w.user, "CCC", "/v1/calls").Calls[0].ID
		return id, func(status string) string { return fmt.Sprintf(`{"calls": [{"id": %q, "status": %q}]}`, id, status) }
	}
	var paid string
	for _, page := range []string{"overview", "collateral"} {
		id, is := called(page)
		w.beside(id, "Cancel").fill("reason", "Called in error").says("CCC/H will no longer owe USD").makes("calls", is("CANCELLED"))
		paid, is = called(page)
		w.beside(paid, "Confirm").says("paid USD 2,000,000.00 for CCC/H").makes("calls", is("PAID"))
	}
	reversal := w.beside(paid, "Reverse").fill("reason", "Confirmed the wrong call").says("has not paid USD 2,000,000.00")
	w.told(reversal.makes("collateral", holding("CCC/H", "USD", 2e6)), "The call is owed again")
	w.as("CCC", "overview")
	w.as("CCC", "collateral")
	w.post(ops, "calls/"+paid+"/confirm", "")
	w.post(ops, "members/CCC/bank", `{"confirms": true}`)
}

// cashIsCorrected reverses from the statement's line, and by typing the reference.
func cashIsCorrected(w *walk) {
	const fund, euros = "liquidity-fund", `{"currencies": [{"currency": "EUR", "available": %d}]}`
	for _, reference := range []string{"LISTED", "TYPED"} {
		w.post(ops, "collateral/deposits", `{"member": "KES", "account": "H", "currency": "USD", "amount": "500", "reference": "WIRE/`+reference+`"}`)
		w.post(ops, "liquidity-fund/contributions", `{"member": "KES", "currency": "EUR", "amount": "300", "reference": "LOAN/`+reference+`"}`)
	}
	w.as("KES", "cash?purse=every purse")
	w.as(ops, "cash?member=KES&purse=every purse")
	w.beside("WIRE/LISTED", "Reverse").fill("reason", "A slip").says("USD 500.00 in KES/H").makes("collateral", holding("KES/H", "USD", 10_000_500))
	w.beside("LOAN/LISTED", "Reverse").fill("reason", "A slip").says("EUR 300.00").makes(fund, fmt.Sprintf(euros, 300))

	w.as(ops, "corrections")
	w.open("Reverse a deposit").fill("reference", "WIRE", "reason", "A slip").refuses("WIRE").
		fill("reference", "WIRE/TYPED").says("taken back").makes("collateral", holding("KES/H", "USD", 10e6))
	w.open("Reverse a liquidity contribution").fill("member", "KES", "reference", "LOAN/TYPED", "reason", "A slip").says("leaves the fund").ends(fund, fmt.Sprintf(euros, 300))
	w.open("Post an adjustment").fill("from", "house", "to", "KES/H", "currency", "usd", "amount", "1,250.00", "reference", "REFUND", "reason", "Charged twice").
		says("USD 1,250.00 will move from the house to KES/H").makes("collateral", holding("KES/H", "USD", 10_001_250))
	w.as(ops, "correction?id=CORR000000000003")
	w.as("KES", "correction?id=CORR000000000003")
	w.shows("WIRE/LISTED", "−500.00")
}

// collateralIsWithdrawn is for a morning before 09:30.
func collateralIsWithdrawn(w *walk) {
	for _, party := range []spec.PartyCode{"KES", ops} {
		for _, page := range []string{"securities", "collateral"} {
			reference := fmt.Sprint("OUT-", party, "-", page)
			w.as(party, "collateral")
			w.open("Ask for collateral back").fill("account", "KES/H", "asset", "usd", "amount", "1bn", "reference", "TOO-MUCH-"+reference).refuses("KES/H").
				fill("amount", "1m", "reference", reference).says("USD 1,000,000.00 leaves KES/H at 2026-06-16 09:30").makes(movements, movement(reference, "REQUESTED"))
			w.as(party, page)
			cancel := w.beside(reference, "Cancel").says("will not leave KES/H")
			if party == ops {
				cancel.fill("reason", "The member rang")
			}
			cancel.makes(movements, movement(reference, "CANCELLED"))
		}
	}
}
