package portal_test

// walkFirstNight has one member's stray quote hold the close.
func walkFirstNight(w *walk) {
	const path = "market/closes/2026-06-15"
	w.clockTo("06-15 21:59")
	w.post("AAA", "market/quotes", `{"quotes": [{"pair": "USD/INR", "kind": "spot", "value": "99"}]}`)
	w.clockTo("06-15 22:00")
	w.as("AAA", "market")
	w.as(ops, "overview")
	w.shows("A close is held", "The close of 2026-06-15 waits for an operator", "Close 2026-06-15\t2026-06-15 23:00\tCorrect or release the close.")
	w.as(ops, "market")
	w.beside("2026-06-15", "Release").says("USD/INR spot: too few members agree on the price\t99\t96")
	w.step("dismiss")
	w.beside("2026-06-15", "Correct").fill("pair", "USD/INR", "price", "0.0104", "reason", "Only one member quoted").refuses("upside down").
		fill("price", "96").says("will have 96 for USD/INR spot").makes(path, `{"snapshot": {"currencies": {"INR": {"spot": 96}}}}`)
	w.beside("2026-06-15", "Correct").fill("pair", "EUR/USD", "kind", "atm", "price", "0.085", "reason", "Stale").refuses("needs a tenor").
		fill("tenor", "1M").makes(path, `{"snapshot": {"volatilities": {"EUR/USD": {"1M": {"atm": 0.085}}}}}`)
	w.beside("2026-06-15", "Release").says("The end of day runs at once", "price\t96\t96").makes("runs", `{"runs": [{"date": "2026-06-15", "occasion": "end of day"}]}`)
	w.finds("compression?date=2026-06-15", `{"results": [{"account": "AAA/H"}]}`)

	w.clockTo("06-16 09:00")
	collateralIsWithdrawn(w)
}

// aCloseIsReleasedMeanwhile has someone else release Tuesday's close while a correction is being typed.
func aCloseIsReleasedMeanwhile(w *walk) {
	w.clockTo("06-16 21:59")
	w.post("AAA", "market/quotes", `{"quotes": [{"pair": "USD/INR", "kind": "spot", "value": "96.5"}]}`)
	w.clockTo("06-16 22:00")
	w.as(ops, "market")
	late := w.beside("2026-06-16", "Correct").fill("pair", "USD/INR", "price", "96", "reason", "Only one member quoted").says("stays held")
	w.post(ops, "market/closes/2026-06-16/release", "")
	late.refuses("The close has since been used")
	w.as(ops, "market")
	w.beside("2026-06-16", "Correct").fill("pair", "USD/INR", "price", "96", "reason", "Only one member quoted").says("every member is told").
		makes("market/closes/2026-06-16", `{"snapshot": {"currencies": {"INR": {"spot": 96}}}}`)
}
