package market_test

import (
	"testing"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/spec"
)

func FuzzImport(f *testing.F) {
	f.Add([]byte("pair,tenor,quote\nUSD/INR,SPOT,96.25\nUSD/INR,12M,2.65\n"))
	f.Add([]byte("pair,tenor,atm_percent,rr25\nEUR/USD,1M,7.5,-0.2\n"))
	f.Add([]byte("observation_date,DEXINUS,SOFR\n2026-05-13,95.75,3.6\n2026-05-14,.,.\n"))
	f.Add([]byte("Date,USD,JPY,\n2026-05-15,1.1385,N/A,\n"))
	f.Add([]byte("KEY,CURRENCY,CURRENCY_DENOM,TIME_PERIOD,OBS_VALUE\nEXR.D.USD.EUR.SP00.A,USD,EUR,2026-05-15,1.1385\n"))
	catalogue := spec.DefaultCatalogue()
	f.Fuzz(func(t *testing.T, data []byte) {
		if batch, err := market.Import("f", data, catalogue); (batch == nil) == (err == nil) {
			t.Errorf("got %v with the error %v", batch, err)
		}
	})
}
