package margined

import (
	"fmt"
	"testing"

	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

func TestAPageKeepsAnyAmountExactly(t *testing.T) {
	var contracts []*spec.Contract
	for i, amount := range []string{"0", "-0.01", "1000000", "123456789012345678", "1234567890123456789012.34", "1e50", "-999999999999999999.99"} {
		c := &spec.Contract{ID: book.ContractID(uint64(1 + i*i*1e9)), Side: spec.Sell, SettlementAmount: new(spectest.Decimal(amount))}
		c.SubAccount, c.Terms.SettlementDate = "DESK "+amount, spectest.Date("2026-07-17")
		contracts = append(contracts, c)
	}
	read, err := unpack(pack(contracts), spec.AccountID{})
	if err != nil || len(read) != len(contracts) {
		t.Fatal(len(read), err)
	}
	show := func(c *spec.Contract) string { return fmt.Sprint(c.ID, c.SubAccount, pricing.AppendPositions(nil, c)) }
	for i, c := range contracts {
		if show(read[i]) != show(c) {
			t.Errorf("%s came back as %s", show(c), show(read[i]))
		}
	}
	whole, _ := unpacker.DecodeAll(pack(contracts[4:5]), nil)
	for length := 1; length < len(whole); length++ {
		if _, err := unpack(packer.EncodeAll(whole[:length], nil), spec.AccountID{}); err == nil {
			t.Errorf("a page that is cut to %d bytes of %d is read", length, len(whole))
		}
	}
}
