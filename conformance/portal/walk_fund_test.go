package portal_test

const contributions = "fund/contributions"

// walkFund comes first, since a member must wait six months to switch back, and an idle house passes them quickly.
func walkFund(w *walk) {
	w.as(ops, "fund")
	w.beside("KES", "Supplement").fill("amount", "2m").says("goes from USD 0.00 to USD 2,000,000.00").
		makes(contributions, `{"contributions": [{"member": "KES", "supplement": 2e6}]}`)

	w.as("AAA", "fund")
	w.beside("AAA", "Switch to EUR").refuses("tolerance")
	w.as("AAA", "collateral")
	w.open("Change choices").refuses("You have changed nothing").fill("tolerance", "yes").says("AAA may use tolerance").makes("members/AAA/cover", `{"tolerance": true}`)
	w.as(ops, "party?code=BBB")
	w.open("Change choices").fill("tolerance", "yes", "securities_first", "yes").says("with securities first").
		makes("members/BBB/cover", `{"tolerance": true, "securities_first": true}`)

	contributionsSwitchTo(w, "EUR")
	w.shows("In EUR until 2026-06-15")
	w.lacks("Switch to USD")
	w.clockTo("06-15 10:00")
	contributionsSwitchTo(w, "USD")
}

func contributionsSwitchTo(w *walk, currency string) {
	w.as("AAA", "fund")
	w.beside("AAA", "Switch to "+currency).says("cannot switch again for six months").
		makes(contributions, `{"contributions": [{"member": "AAA", "currency": "`+currency+`"}]}`)
	w.as(ops, "fund")
	w.beside("BBB", "Switch to "+currency).says("BBB is called for its whole contribution").
		makes(contributions, `{"contributions": [{"member": "BBB", "currency": "`+currency+`"}]}`)
}
