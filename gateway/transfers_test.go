package gateway_test

import "testing"

func TestCompressionTransfersAndMarginReductionFromTheCommandLine(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	h.present("NOVATED", "ONE")
	h.present("NOVATED", "TWO")

	expect(t, 0, h.as("AAA", "reduce-margin", "join"), "true")
	expect(t, 0, h.as("BBB", "reduce-margin", "join"), "true")
	expect(t, 0, h.as("OPS", "reduce-margin", "cycle"), "members 2, trades 1")
	expect(t, 0, h.as("AAA", "reduce-margin"), "REDUCE-1-1", "BBB", "SELL", "USD 2,000,000.00", "INR: ")
	expect(t, 2, h.as("AAA", "reduce-margin", "now"), "join, leave or cycle")

	part := []string{"transfer", "aaa/h", "BBB/TWIN", "--contract", "c000000000001=250000", "--collateral", "usd=1000"}
	expect(t, 0, h.as("AAA", append(part, "--preview")...), "USD 250,000.00", "AAA/H")
	expect(t, 1, h.as("AAA", part...), "the reference is")
	expect(t, 0, h.as("AAA", append(part, "--reference", "PART")...), "X000000000001", "waits for the receiver")
	expect(t, 0, h.as("BBB", "transfers", "X000000000001", "preview"), "BBB/TWIN", "Collateral: USD 1000")
	expect(t, 0, h.as("BBB", "transfers", "X000000000001", "grant"), "DONE", "C000000000001 moved as C000000000006")
	expect(t, 0, h.as("OPS", "transfers"), "PART", "DONE")
	expect(t, 2, h.as("AAA", "transfer", "H", "BBB/H", "--portfolio"), "such as AAA/H")

	expect(t, 0, h.as("AAA", "compress", "H"), "no standing order. Requested for: 2026-06-15")
	expect(t, 0, h.as("AAA", "compress", "H", "--standing"), "a standing order from 2026-06-15")
	h.call("OPS", "POST", "/v1/clock", `{"to": "2026-06-15T21:00:00Z"}`)
	expect(t, 0, h.as("AAA", "compressions"), "2026-06-15  AAA/H", "NDF", "USD/INR")
}

func TestAPreviewNamesEachSubAccountOnlyToItsOwnMember(t *testing.T) {
	t.Parallel()
	h := newHouse(t).serve("--clock", monday)
	// AAA's client LINNET has a namesake at KES, to which its contracts go by default.
	h.gets("OPS", "PATCH /v1/parties/NUTHIE20XXX", `{"clearers": [{"account": "KES/POOL", "sub_account": "LINNET"}]}`, 200)
	h.present("NOVATED", "ONE")
	h.run("AAA", 0, "transfer AAA/H AAA/GROSS --pair USD/INR --to-sub-account LINNET --reference IN", "DONE", "to AAA/GROSS (LINNET)")
	const move = "transfer AAA/GROSS KES/POOL --pair USD/INR --from-sub-account LINNET --collateral USD=1000 "
	lacks(t, h.run("AAA", 0, move+"--preview --json", `"from_sub_account":"LINNET"`, `"amount":"1000"`), `"sub_account"`, `"account":"KES/POOL","before"`)
	h.run("AAA", 0, move+"--to-sub-account ORIOLE --preview", "LINNET", "ORIOLE")
	h.run("AAA", 0, move+"--reference OUT", "from AAA/GROSS (LINNET) to KES/POOL")

	t.Log("a contract that comes after the request stays behind")
	h.present("NOVATED", "TWO")
	h.run("AAA", 0, "transfer AAA/H AAA/GROSS --pair USD/INR --to-sub-account LINNET --reference LATE", "DONE")
	h.run("AAA", 0, "transfers X000000000002 preview", "would stay behind: 1.")
	const preview = "GET /v1/transfers/X000000000002/preview"
	lacks(t, h.gets("KES", preview, "", 200, `"sub_account":"LINNET"`, `"count":1`).body, "from_sub_account", "staying", "AAA", "ONE")
	h.gets("OPS", preview, "", 200, `"sub_account":"LINNET"`, `"from_sub_account":"LINNET"`, `"staying":1`)
	if rows := h.exported("KES", "/v1/transfers/X000000000002/preview?format=csv&list=contracts"); len(rows) != 1 || rows[0]["sub_account"] != "LINNET" {
		t.Errorf("the export is %v", rows)
	}
	lacks(t, h.run("KES", 0, "transfers X000000000002 preview --csv", "LINNET"), "AAA", "ONE")
	h.run("AAA", 0, "transfers --csv", "\nX000000000003,LATE,", "\nX000000000001,IN,")
	lacks(t, h.run("KES", 0, "transfers --csv", "\nX000000000002,OUT,"), "X000000000001")
	h.present("NOVATED", "THREE")
	h.run("AAA", 0, "transfer AAA/H AAA/FUND --pair USD/INR --preview --csv", "from_sub_account\n", ",USD/INR,1000000,")
	h.run("AAA", 0, "transfers X000000000001 moved --csv", "ended,opened\nC000000000001,C000000000003\n")
	h.run("KES", 1, "transfers X000000000001 moved --csv", "NOT_FOUND")

	t.Log("a command that would act does nothing with --csv")
	h.run("KES", 2, "transfers X000000000002 grant --csv", "nothing was done")
	h.run("KES", 0, "transfers X000000000002", "WAITING")

	t.Log("collateral that has been asked for and is then transferred is not paid as well")
	h.run("AAA", 0, "transfer AAA/H AAA/TWIN --pair USD/INR --reference FILL", "DONE")
	h.run("OPS", 0, "clock 2026-06-16T07:00:00Z")
	h.run("AAA", 0, "collateral withdraw AAA/TWIN USD 1000 BACK", "REQUESTED")
	h.run("AAA", 0, "transfer AAA/TWIN BBB/TWIN --portfolio --all-collateral --reference AWAY", "WAITING")
	h.run("BBB", 0, "transfers X000000000005 grant", "DONE")
	h.run("AAA", 0, "collateral withdrawable --account TWIN", "USD 1,000.00 would be refused")
	h.run("OPS", 0, "clock 2026-06-16T08:30:00Z")
	h.run("AAA", 0, "collateral movements", "REFUSED")
}
