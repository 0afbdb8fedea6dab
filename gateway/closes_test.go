package gateway_test

import "testing"

func TestAHeldCloseIsPutRightFromTheCommandLine(t *testing.T) {
	h := newHouse(t, "--guarded")
	h.edit("novate.toml", "second_operator = true", "second_operator = false")
	h.serve("--clock", "2026-06-15T20:55:00Z")
	h.present("NOVATED", "ONE")
	h.run("OPS", 0, "market closes", "No day has closed")
	h.run("AAA", 0, `market quote {"quotes":[{"pair":"USD/INR","kind":"spot","value":"99"}]}`)
	h.call("OPS", "POST", "/v1/clock", `{"to": "2026-06-15T21:10:00Z"}`)
	h.run("OPS", 0, "market closes", "held until 2026-06-15T22:00:00Z", "USD/INR spot: too few members agree")
	h.run("OPS", 1, `market correct 2026-06-15 {"spot":{"USD/INR":"96"}}`, "reason")
	h.run("OPS", 1, `market correct 2026-06-15 {"spots":{}} --reason alone`, "spots")
	h.run("OPS", 0, `market correct 2026-06-15 {"spot":{"USD/INR":"96"}} --reason alone`, "still held")
	h.run("OPS", 1, "market release 2026-06-12", "no close of 2026-06-12")
	h.run("OPS", 0, "market release 2026-06-15", "on its release by OPS")
	h.run("OPS", 0, `market correct 2026-06-15 {"spot":{"USD/INR":"96"}} --reason alone`, "Nothing has changed")
	h.run("OPS", 0, `market correct 2026-06-15 {"spot":{"USD/INR":"95.9"}} --reason revised`, "the next end of day pays the difference")
	h.run("BBB", 0, "market closes 2026-06-15", "USD/INR spot from 96 to 95.9")
}
