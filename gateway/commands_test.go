package gateway_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
)

func TestSamplesNovateOnceOnEitherStore(t *testing.T) {
	for _, store := range []string{"embedded", "redis"} {
		t.Run(store, func(t *testing.T) {
			h, flags := newHouse(t), []string{"--clock", monday}
			if store == "redis" {
				flags = append(flags, "--redis", redistest.Start(t).URL())
			}
			for range 2 {
				h.serve(flags...)
				expect(t, 0, h.as("MATCHER", "submit", "testdata/ndf.xml"), "TRADE-1 T000000000001 NOVATED")
				expect(t, 0, h.as("VENUE", "submit", "testdata/ndf-fix50sp2.fix", "testdata/ndf.xml"), ".fix: TRADE-1 T000000000002 NOVATED", ".xml: TRADE-1 T000000000002")
				expect(t, 0, h.as("affirm", "submit", "--json", "testdata/ndf-fix44.fix"), `"clearing_id":"T000000000003","status":"NOVATED"`)
				if all := parse[api.Trades](t, expect(t, 0, h.as("OPS", "trades", "--json"))); len(all.Trades) != 3 {
					t.Errorf("the house has %d trades, want 3", len(all.Trades))
				}
				log := h.stop()
				for party, secret := range h.secrets {
					if strings.Contains(log, secret) {
						t.Errorf("the log has %s's secret", party)
					}
				}
			}
			if _, err := os.Stat(filepath.Join(h.dir, "store")); (err == nil) != (store == "embedded") {
				t.Errorf("the embedded store's folder: %v", err)
			}
		})
	}
}

func TestClientsPrintForPeopleAndSayWhatToDo(t *testing.T) {
	t.Setenv("NOVATE_URL", "")
	t.Setenv("NOVATE_TOKEN", "")
	h := newHouse(t)
	expect(t, 1, h.as("AAA", "trades"), "start it with: novate serve")
	h.serve("--clock", monday)
	saturday := save(t, filepath.Join(h.dir, "saturday.fix"), sample("ndf-fix50sp2.fix", "20260717", "20260718"))
	broken := save(t, filepath.Join(h.dir, "broken.xml"), "<requestClearing")
	expect(t, 1, h.as("VENUE", "submit", saturday, broken), "REJECTED NOT_A_BUSINESS_DAY", "broken.xml: REJECTED MALFORMED")
	expect(t, 1, h.as("VENUE", "submit", "testdata/ndf-fix44.fix"), "a party whose session is FIX.4.4")
	expect(t, 1, h.as("MATCHER", "submit", "testdata/ndf.xml", "absent.xml"), "nothing was sent")
	expect(t, 1, h.as("OPS", "submit", "testdata/ndf.xml"), "FORBIDDEN", "use --as")
	expect(t, 1, h.as("NOBODY", "trades"), "no secret for", "AFFIRM")
	expect(t, 1, []string{"trades"}, "NOVATE_TOKEN")
	expect(t, 2, []string{"serve"}, "one directory")
	expect(t, 2, h.serveArgs("--clock", "2026-06-15"), "such as 2026-06-15T09:00:00Z")

	id := h.present("NOVATED", "ONE")
	t.Setenv("NOVATE_URL", h.url)
	t.Setenv("NOVATE_TOKEN", "wrong")
	expect(t, 1, []string{"trades"}, "does not know this secret")
	t.Setenv("NOVATE_TOKEN", h.secrets["AAA"])
	expect(t, 0, []string{"trades", "--limit", "1"}, "USD 1,000,000.00    96  2026-07-17", "--before "+id)
	expect(t, 0, []string{"trades", id}, "INR 96,000,000.00 to BBBBUS33XXX on 2026-07-17")
	expect(t, 0, []string{"accounts"}, "AAA/H", "2,000,000,000.00", "synthetic")
	if printed := expect(t, 0, []string{"messages", "--after", "1"}, "NOVATED"); strings.Contains(printed, "REJECTED") {
		t.Errorf("--after 1 printed the first message:\n%s", printed)
	}
}

func TestCheckGivesOneLineAFile(t *testing.T) {
	const terms = `"reasons":[],"terms":{"product":"NDF","trade_date":"2026-06-15","valuation_date":"2026-07-15","flows":[` +
		`{"currency":"USD","amount":"1000000","to":"AAAAGB2LXXX","date":"2026-07-17"},` +
		`{"currency":"INR","amount":"96000000","to":"BBBBUS33XXX","date":"2026-07-17"}]}}`
	dir := t.TempDir()
	file := func(name, text string) string { return save(t, filepath.Join(dir, name), text) }
	for _, path := range []string{
		"testdata/ndf.xml", "testdata/ndf-fix44.fix", "testdata/ndf-fix50sp2.fix",
		file("soh.xml", sample("ndf-fix44.fix", "|", "\x01")), file("quoting", sample("ndf.xml", "<header>", "<!-- 8=FIX.4.4 --><header>")),
	} {
		expect(t, 0, []string{"check", "--json", path}, terms)
	}

	cases := [][]string{
		{file("holiday", sample("ndf.xml", "2026-07-17", "2026-11-26")), "NOT_A_BUSINESS_DAY", `"terms"`},
		{file("two", sample("ndf-fix44.fix")+sample("ndf-fix44.fix", "20260717", "20290717")), "TENOR_TOO_LONG", "trade 2 of 2", `"more_terms"`},
		{file("cancel", sample("ndf-fix50sp2.fix", "487=0", "487=1")), "MALFORMED"},
		{file("empty", ""), "MALFORMED"},
		{file("binary", "\x00\xff\x00\x01\x02"), "MALFORMED"},
		{filepath.Join(dir, "absent"), "cannot be read"},
		{dir, "cannot be read"},
		{"testdata/ndf.xml", terms},
	}
	args := []string{"check", "--json"}
	for _, c := range cases {
		args = append(args, c[0])
	}
	lines := strings.Split(strings.TrimSpace(expect(t, 1, args)), "\n")
	if len(lines) != len(cases) {
		t.Fatalf("%d lines for %d files", len(lines), len(cases))
	}
	for i, c := range cases {
		contains(t, lines[i], c...)
	}
}

func TestCheckUsesAHousesCurrenciesAndHolidays(t *testing.T) {
	h := newHouse(t, "--empty")
	dong := save(t, filepath.Join(h.dir, "dong.fix"), sample("ndf-fix44.fix", "INR", "VND"))
	expect(t, 1, []string{"check", "--house", h.dir, dong}, "PRODUCT_NOT_CLEARED")
	h.edit("currencies.csv", "", "VND,VNHA,VND.FX/VND02,,11:00,Asia/Ho_Chi_Minh,0,14,yes,0\n")
	expect(t, 1, []string{"check", "--house", h.dir, dong}, "currencies.csv line 19", "no calendar for VNHA")
	h.edit("holidays.csv", "", "VNHA,2026-09-02,National Day\nINMU,2026-07-15,Declared day\n")
	expect(t, 1, []string{"check", "--house", h.dir, dong, "testdata/ndf.xml"}, "dong.fix: eligible", "Declared day")
}
