package market_test

import (
	"archive/zip"
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/spec"
)

func zipped(t *testing.T, namesAndContents ...string) string {
	t.Helper()
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for i := 0; i < len(namesAndContents); i += 2 {
		entry, _ := w.Create(namesAndContents[i])
		_, _ = entry.Write([]byte(namesAndContents[i+1]))
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func (h *house) importFile(content string) error {
	batch, err := market.Import("in.csv", []byte(content), spec.DefaultCatalogue())
	if err == nil {
		_, err = market.Load(h.tx(), batch)
	}
	return err
}

func TestEveryLayoutGivesUnitsPerUSD(t *testing.T) {
	const ecb = "Date,USD,JPY,CYP,\n2026-06-12,1.25,200,N/A,\n2026-06-11,1.24,N/A,N/A,\n"
	for name, content := range map[string]string{
		"ours":        "date,JPY,EUR\n2026-06-12,160,0.8\n",
		"ECB history": ecb,
		"ECB zip":     zipped(t, "hist.zip", zipped(t, "eurofxref-hist.csv", ecb, "README.txt", "notes")),
		"ECB daily":   "Date, USD, JPY, BGN, \n12 June 2026, 1.25, 200, 1.9558, \n",
		"ECB wide": `"DATE","TIME PERIOD","Japanese yen/Euro (EXR.D.JPY.EUR.SP00.A)","US dollar/Euro (EXR.D.USD.EUR.SP00.A)"` +
			"\n\"2026-06-11\",\"11 Jun 2026\"\n\"2026-06-12\",\"12 Jun 2026\",\"200\",\"1.25\"\n",
		"ECB long": "KEY,FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE\nEXR.D.JPY.EUR.SP00.A,D,JPY,2026-06-12,200\n" +
			"EXR.D.USD.EUR.SP00.A,D,USD,2026-06-11,NaN\nEXR.D.USD.EUR.SP00.A,D,USD,2026-06-12,1.25\n",
		"FRED":     "observation_date,DEXUSEU,DEXJPUS\n2026-06-11,,\n2026-06-12,1.25,160\n",
		"FRED old": zipped(t, "a.csv", "DATE,DEXUSEU\n2026-06-11,.\n2026-06-12,1.25\n", "b.csv", "DATE,DEXJPUS\n2026-06-12,160\n"),
	} {
		h := emptyHouse(t)
		if err := h.importFile(content); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if day, _ := market.History.Get(h.state, "2026-06-12"); len(day.PerUSD) != 2 || day.PerUSD["JPY"] != 160 || day.PerUSD["EUR"] != 0.8 {
			t.Errorf("%s gives %v", name, day.PerUSD)
		}
	}
}

func TestInterestRatesJoinTradingDaysOnly(t *testing.T) {
	h := emptyHouse(t)
	h.must(h.importFile("DATE,DEXCHUS,DEXSZUS,SOFR,DFF,DGS1MO,DGS6MO,DGS2\n2026-06-11,.,.,3.5,3.5,4,4,4\n2026-06-12,6.7,0.82,3.61,3.63,2,4,6\n"))
	h.load(`{"ois": {"all": 0}}`)
	days := market.HistoryTo(h.state, monday)
	if len(days) != 1 || days[0].PerUSD["CNY"] != 6.7 || days[0].PerUSD["CHF"] != 0.82 || math.Abs(math.Exp(days[0].Rates["USD"][2])-1.03*1.03) > 1e-7 {
		t.Errorf("the history is %+v", days[0])
	}
	if got := h.run(false).Snapshot.Overnight["USD"]; got != 0.0361 {
		t.Errorf("the overnight rate is %g, want SOFR", got)
	}
}

func TestABadImportSaysWhere(t *testing.T) {
	for content, want := range map[string]string{
		"date,INR\n2026-06-11,95\n2026-06-12,-1\n":                                "in.csv line 3",
		"date,INR\n2026-06-11,95\n2026-06-11,96\n":                                "line 2 has the same date",
		"date,INR\n2026-06-11,95\n2026-06-12,950\n":                               "in.csv line 3",
		"date,INR\n2027-06-11,95\n":                                               "no later than",
		"DATE,GDP\n2026-06-11,95\n":                                               "no daily series",
		"DATE,Yen (EXR.D.JPY.EUR.SP00.A)\n2026-06-11,200\n":                       "crossed through USD",
		"KEY,TIME_PERIOD,OBS_VALUE\nEXR.M.USD.EUR.SP00.A,2026-05,1.2\n":           "no daily series",
		"as_of,synthetic\n2026-06-15,yes\n":                                       "nothing to load",
		"pair,quote\nUSD/INR,96\n":                                                `"pair,tenor,quote"`,
		"PK\x03\x04 cut short":                                                    "damaged",
		zipped(t, "a.csv", "date,INR\n2026-06-11,95\n", "b.csv", "date,INR\nx,1"): "b.csv line 2",
	} {
		h := emptyHouse(t)
		if err := h.importFile(content); err == nil || !strings.Contains(err.Error(), want) || market.History.Len(h.state) > 0 {
			t.Errorf("%q gives %v, want %q and no change", content, err, want)
		}
	}
}
