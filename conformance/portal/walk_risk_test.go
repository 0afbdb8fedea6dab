package portal_test

import "strings"

func walkRisk(w *walk) {
	w.as(ops, "margin?account=KES/H")
	w.open("Set additional margin").fill("amount", "1.5m", "reason", "A downgrade").says("goes from USD 0.00 to USD 1,500,000.00").
		makes("margin?account=KES/H", `{"margin": {"total": 1.5e6}, "additional": {"reason": "A downgrade"}}`)
	w.open("Set credit grade").fill("grade", "good").refuses("must be one of").fill("grade", "bbb+").says("its grade is BBB+").makes("margin?account=KES/H", `{"grade": "BBB+"}`)

	w.as(ops, "stress")
	w.open("Load scenarios").fill("file", "scenario,factor,move\nRupee soars,INR,0.5\n").says("replaces every hypothetical scenario").
		makes("stress/scenarios", `{"scenarios": [{"name": "Rupee soars", "spot": {"INR": 0.5}}]}`)
	w.as(ops, "stress-test?member=AAA&moves=INR -5%25")

	// The client has bought USD 2 million for rupees, so it loses what they gain.
	const own = "stress/own-scenarios"
	w.as("AAA", "stress-test?moves=INR %2B10%25")
	w.open("Keep as a scenario").fill("name", "Kept / "+markup).next().says("would lose USD 200,000.00").makes(own, `{"scenarios": [{"spot": {"INR": 0.1}}]}`)
	w.as("AAA", "stress")
	w.open("Add a scenario").fill("name", "Mine", "moves", "inr -5%").next().says("would gain USD 100,000.00").makes(own, `{"scenarios": [{"name": "Mine", "spot": {"INR": -0.05}}]}`)
	w.beside("Mine", "Change").fill("moves", "INR +20%").next().says("It replaces your scenario").makes(own, `{"scenarios": [{"name": "Mine", "spot": {"INR": 0.2}}]}`)
	w.beside(markup, "Delete").says("will be gone").ends(own, `{"scenarios": [{"spot": {"INR": 0.1}}]}`)
}

func walkChanges(w *walk) {
	const first, second = "CH000000000001", "CH000000000002"
	w.as(ops, "changes")
	w.beside("margin.tail", "Change").fill("settings", "margin.tail = 0", "reason", "A review").refuses("tail is 0").
		fill("settings", "margin.tail = 3").says("margin.tail becomes 3 on 2026-06-16").
		makes("changes/"+first, `{"status": "ANNOUNCED", "effective": "2026-06-16", "settings": [{"key": "margin.tail", "to": "3"}]}`)
	w.open("Announce a change").fill("settings", "treasury.client_spread = 40", "effective", "2026-07-01", "reason", "Costs").says("becomes 40 on 2026-07-01").
		makes("changes/"+second, `{"status": "ANNOUNCED", "effective": "2026-07-01"}`)
	w.open("Announce a closure").fill("to", "11:00", "reason", "Repairs").says("close at once, and open again at 2026-06-15 11:00").makes("clock", `{"open": false}`)
	w.open("Announce a closure").fill("from", "14:00", "to", "15:00", "reason", "More work").makes("closures", `{"closures": [{"from": "2026-06-15T13:00:00Z"}]}`)

	w.as("AAA", "changes")
	w.as("AAA", "change?id="+first)
	w.lacks("BBB/H")
	foretold, before := w.text(), w.standing("AAA", "FUND").InitialMargin

	w.as(ops, "changes")
	w.beside("Repairs", "End now").fill("reason", "Done").says("usual hours again at once").makes("clock", `{"open": true}`)
	w.beside("More work", "Call off").fill("reason", "No need").says("will not close").ends("closures", `{"closures": [{"reason": "More work"}]}`)
	w.beside(second, "Withdraw").fill("reason", "After consultation").says("will not take effect").makes("changes/"+second, status("WITHDRAWN"))
	w.as(ops, "change?id="+first)
	w.open("Withdraw").fill("reason", "After consultation").says("margin.tail: 7 → 3").makes("changes/"+first, status("WITHDRAWN"))

	// The same change, made at once, has the effect that the member was shown.
	w.as(ops, "changes")
	w.open("Announce a change").fill("settings", "margin.tail = 3", "reason", "Turmoil", "emergency", "yes").says("becomes 3 at once").
		makes("settings", `{"settings": [{"key": "margin.tail", "value": "3"}]}`)
	after := w.standing("AAA", "FUND").InitialMargin
	row := strings.Join([]string{"AAA/FUND", printed(before), printed(before), printed(after), printed(after.Sub(before))}, "\t")
	if !after.GreaterThan(before) || !strings.Contains(foretold, row) {
		w.t.Errorf("the member was not shown %q:\n%s", row, foretold)
	}
}
